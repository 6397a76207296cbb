package dev.stagebatch.jdbc;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Optional;
import javax.transaction.xa.Xid;

/**
 * The xid of one attempt. Its global id is the batch id, and its qualifier the store's identity and
 * then the name. All are ASCII, and each of the two fits XA's 64 bytes.
 */
record BranchId(String batchId, String identity, String name) implements Xid {
  /** "SBat". */
  private static final int FORMAT = 0x53426174;

  private static final int IDENTITY_CHARS = 32;

  /** Returns nothing for another transaction manager's xid. */
  static Optional<BranchId> of(Xid xid) {
    if (xid.getFormatId() != FORMAT || xid.getBranchQualifier().length <= IDENTITY_CHARS) {
      return Optional.empty();
    }
    String qualifier = new String(xid.getBranchQualifier(), UTF_8);
    return Optional.of(
        new BranchId(
            new String(xid.getGlobalTransactionId(), UTF_8),
            qualifier.substring(0, IDENTITY_CHARS),
            qualifier.substring(IDENTITY_CHARS)));
  }

  @Override
  public int getFormatId() {
    return FORMAT;
  }

  @Override
  public byte[] getGlobalTransactionId() {
    return batchId.getBytes(UTF_8);
  }

  @Override
  public byte[] getBranchQualifier() {
    return (identity + name).getBytes(UTF_8);
  }
}
