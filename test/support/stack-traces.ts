// Jest records a hundred frames for each error and each `expect`, and the tests make hundreds of thousands of those.
Error.stackTraceLimit = 12;
