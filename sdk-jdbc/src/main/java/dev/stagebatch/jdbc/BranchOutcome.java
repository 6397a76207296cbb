package dev.stagebatch.jdbc;

/** How a branch has ended, compared with its batch. */
enum BranchOutcome {
  /** This call has ended it as its batch ended. */
  FOLLOWED,
  /** It had already ended as its batch did. */
  HAD_FOLLOWED,
  /** It was rolled back although its batch was applied, or the reverse. */
  OPPOSITE,
  /** The database has committed a part of it, and rolled back the rest. */
  MIXED,
  /** The database has ended it, perhaps in answer to this call, and cannot tell in which way. */
  UNCERTAIN,
  /** It is not prepared any more, and the database cannot tell who ended it, or how. */
  MISSING
}
