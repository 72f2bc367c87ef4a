// Delete each `part` in the current transaction.
DELETE part
