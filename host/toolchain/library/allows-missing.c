/* The flags of --allow-missing export this, which tells the runner to stand in for what the program imports. */
const char __sysvipc_allows_missing = 1;
