# Send a request to Python, and raise its errors and warnings as R conditions.

protocol <- 2

abort <- function(kind, ...) {
  classes <- c(if (nzchar(kind)) paste0("rfinfer_", kind, "_error"), "rfinfer_error")
  stop(errorCondition(paste0(...), class = classes))
}

ask_python <- function(action, options, ...) {
  request <- list(protocol = protocol, action = action, options = write_options(options), ...)
  reply <- wire_decode(call_python(wire_encode(request)))
  for (text in reply$warnings) warning(warningCondition(text, class = "rfinfer_warning"))
  if (!is.null(reply$error)) abort(reply$error$kind, reply$error$message)
  reply$value
}
