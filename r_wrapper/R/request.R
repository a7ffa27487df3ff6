# Send a request to Python, and raise its errors and warnings as R conditions.

protocol <- 4

abort <- function(kind, ...) {
  classes <- c(if (nzchar(kind)) paste0("rfinfer_", kind, "_error"), "rfinfer_error")
  stop(errorCondition(paste0(...), class = classes))
}

warn <- function(...) warning(warningCondition(paste0(...), class = "rfinfer_warning"))

ask_python <- function(action, options, ...) {
  request <- list(
    protocol = protocol, action = action, options = write_options(options), ...,
    is_watched = interactive() && !isTRUE(getOption("knitr.in.progress"))
  )
  reply <- wire_decode(call_python(wire_encode(request)))
  if (isTRUE(reply$interrupted)) pass_on_interrupt()
  for (text in reply$warnings) warn(text)
  if (!is.null(reply$error)) abort(reply$error$kind, reply$error$message)
  reply$value
}

# Python caught the user's Ctrl-C. As an error, it would let a loop with try() carry on.
pass_on_interrupt <- function() {
  signalCondition(structure(list(), class = c("interrupt", "condition")))
  invokeRestart("abort")
}
