package dev.stagebatch.jdbc;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Base64;
import java.util.Optional;
import javax.transaction.xa.Xid;

/**
 * The XA id of the database transaction (branch) for one run of a transaction block. The global id
 * is the batch id. The qualifier is the store's unique id followed by the service's name. Both are
 * ASCII, and fit XA's limit of 64 bytes.
 */
record BranchXid(String batchId, String identity, String name) implements Xid {
  /** The ASCII bytes of "SBat". */
  private static final int FORMAT_ID = 0x53426174;

  private static final int IDENTITY_CHARS = 32;

  /** Converts a driver's xid. Returns empty if another transaction manager created the xid. */
  static Optional<BranchXid> of(Xid xid) {
    return xid.getFormatId() == FORMAT_ID
        ? of(xid.getGlobalTransactionId(), xid.getBranchQualifier())
        : Optional.empty();
  }

  /** Parses an xid in pgjdbc's form: {@code formatId_base64(globalId)_base64(qualifier)}. */
  static Optional<BranchXid> ofPostgresGid(String gid) {
    String[] parts = gid.split("_", -1);
    try {
      return parts.length == 3 && Integer.parseInt(parts[0]) == FORMAT_ID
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
    return FORMAT_ID;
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
