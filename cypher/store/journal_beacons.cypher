// A batched writer keeps one idle transaction open, which ends when its process does.
SHOW TRANSACTIONS YIELD metaData
WHERE metaData.planner_write IS NOT NULL
RETURN metaData.planner_write AS id
