library(testthat)
library(rfinfer)

if (rfinfer_available() || Sys.getenv("RFINFER_REQUIRE_R") == "1") {
  test_check("rfinfer")
} else {
  message("The Python side of rfinfer is not set up, so its tests were skipped.")
}
