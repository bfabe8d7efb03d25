"""The plain data that learners, solvers and the verifier share."""
