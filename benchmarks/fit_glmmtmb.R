# Print the processor seconds of a COM-Poisson fit to the counts on standard input.
if (!suppressMessages(require(glmmTMB, quietly = TRUE))) quit(status = 3)
counts <- data.frame(y = scan("stdin", quiet = TRUE))
spent <- system.time(glmmTMB(y ~ 1, counts, family = compois))
cat(spent[["user.self"]] + spent[["sys.self"]])
