package dev.stagebatch.jdbc;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Base64;
import java.util.Optional;
import javax.transaction.xa.Xid;

/**
 * The xid of one attempt. Its global id is the batch id, and its qualifier the store's identity and
 * then the name. All are ASCII, and each of the two fits XA's 64 bytes.
 */
record BranchXid(String batchId, String identity, String name) implements Xid {
  /** "SBat". */
  private static final int FORMAT = 0x53426174;

  private static final int IDENTITY_CHARS = 32;

  /** Returns nothing for another transaction manager's xid. */
  static Optional<BranchXid> of(Xid xid) {
    return xid.getFormatId() == FORMAT
        ? of(xid.getGlobalTransactionId(), xid.getBranchQualifier())
        : Optional.empty();
  }

  /** Reads an xid as PostgreSQL's driver spells it: the format, and both parts in Base64. */
  static Optional<BranchXid> ofPostgresGid(String gid) {
    String[] parts = gid.split("_", -1);
    try {
      return parts.length == 3 && Integer.parseInt(parts[0]) == FORMAT
          ? of(Base64.getDecoder().decode(parts[1]), Base64.getDecoder().decode(parts[2]))
          : Optional.empty();
    } catch (IllegalArgumentException notAnXid) {
      return Optional.empty();
    }
  }

  private static Optional<BranchXid> of(byte[] globalId, byte[] branchQualifier) {
    String qualifier = new String(branchQualifier, UTF_8);
    return qualifier.length() <= IDENTITY_CHARS
        ? Optional.empty()
        : Optional.of(
            new BranchXid(
                new String(globalId, UTF_8),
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
