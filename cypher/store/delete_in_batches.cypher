// Delete each `part`, a batch a transaction. Only for what no reader counts any more.
CALL { WITH part DELETE part } IN TRANSACTIONS OF 2000 ROWS
