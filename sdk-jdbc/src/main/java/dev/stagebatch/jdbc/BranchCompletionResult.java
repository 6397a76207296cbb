package dev.stagebatch.jdbc;

/** How an XA branch ended. It should commit if the store applied its batch, or else roll back. */
enum BranchCompletionResult {
  /** This call committed or rolled back the branch, matching the batch's outcome. */
  MATCHED,
  /** The branch had already ended, in the way that matches the batch's outcome. */
  ALREADY_MATCHED,
  /** The branch was rolled back although its batch was applied, or the reverse. */
  OPPOSITE,
  /** The database committed part of the branch, and rolled back the rest. */
  MIXED,
  /** The branch has ended, perhaps because of this call, but the database cannot say how. */
  UNCERTAIN,
  /** The branch is not listed as prepared, and the database cannot say who ended it, or how. */
  MISSING
}
