# The bytes that R and Python exchange. rfinfer/r_objects/wire.py describes the format.

wire_encode <- function(value) {
  connection <- rawConnection(raw(0), "wb")
  on.exit(close(connection))
  wire_write(value, connection)
  rawConnectionValue(connection)
}

wire_decode <- function(bytes) {
  connection <- rawConnection(bytes, "rb")
  on.exit(close(connection))
  wire_read(connection)
}

wire_write <- function(value, connection) {
  header <- function(tag) {
    writeBin(charToRaw(tag), connection)
    writeBin(length(value), connection, size = 4, endian = "little")
  }
  if (is.null(value)) {
    header("N")
  } else if (is.raw(value)) {
    header("r")
    writeBin(value, connection)
  } else if (is.character(value)) {
    header("s")
    writeBin(as_utf8(as.vector(value)), connection, useBytes = TRUE)
  } else if (is.list(value)) {
    header(if (is.null(names(value))) "u" else "n")
    if (!is.null(names(value))) wire_write(names(value), connection)
    for (item in value) wire_write(item, connection)
  } else if (is.logical(value) && !anyNA(value)) {
    header("l")
    writeBin(as.raw(value), connection)
  } else {
    header("d")
    writeBin(as.double(value), connection, endian = "little")
  }
}

wire_read <- function(connection) {
  tag <- rawToChar(readBin(connection, "raw"))
  count <- readBin(connection, "integer", size = 4, endian = "little")
  items <- function() lapply(seq_len(count), function(i) wire_read(connection))
  switch(tag,
    N = NULL,
    d = readBin(connection, "double", count, endian = "little"),
    l = as.logical(readBin(connection, "raw", count)),
    s = vapply(seq_len(count), function(i) wire_read_string(connection), ""),
    r = readBin(connection, "raw", count),
    u = items(),
    n = {
      labels <- wire_read(connection)
      stats::setNames(items(), labels)
    }
  )
}

# readBin() breaks strings at 10,000 bytes, which a long summary exceeds.
wire_read_string <- function(connection) {
  bytes <- raw(0)
  repeat {
    start <- seek(connection)
    block <- readBin(connection, "raw", 4096)
    end <- match(as.raw(0), block, nomatch = length(block) + 1)
    bytes <- c(bytes, block[seq_len(end - 1)])
    if (end <= length(block) || !length(block)) break
  }
  seek(connection, start + end)
  as_utf8(rawToChar(bytes), known = TRUE)
}

# In the C locale, enc2utf8() would mangle text that is UTF-8 already.
as_utf8 <- function(text, known = !l10n_info()[["Latin-1"]]) {
  unmarked <- known & Encoding(text) == "unknown" & validUTF8(text)
  if (any(unmarked)) Encoding(text)[unmarked] <- "UTF-8"
  enc2utf8(text)
}
