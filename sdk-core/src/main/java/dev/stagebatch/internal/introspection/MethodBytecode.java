package dev.stagebatch.internal.introspection;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * A method's parameter names, and the fields that it gives out or takes. That pairs an accessor or
 * a parameter with its field, which decides under which name a class's stored values hold the
 * field.
 */
public final class MethodBytecode {
  private static final int THIS = 0x2a;
  private static final int GET_FIELD = 0xb4;
  private static final int PUT_FIELD = 0xb5;

  /** Each instruction's length by its opcode, sixteen to a group. With 0, its operands decide. */
  private static final String LENGTHS =
      "1111111111111111"
          + "2323322222111111"
          + "1111111111111111"
          + "1111112222211111"
          + "1111111111111111".repeat(4)
          + "1111311111111111"
          + "1111111113333333"
          + "3333333332001111"
          + "1133333335532311"
          + "3311043355";

  private final ClassFile file;
  private final ByteBuffer code;
  private final List<String> parameters;

  MethodBytecode(ClassFile file, byte[] code, Map<Integer, String> parametersBySlot) {
    this.file = file;
    this.code = ByteBuffer.wrap(code);
    this.parameters = List.copyOf(new TreeMap<>(parametersBySlot).tailMap(1).values());
  }

  /** Returns the parameters' names, or none if the class has no debug information. */
  List<String> parameterNames() {
    return parameters;
  }

  /** Tells whether the method is just {@code return field}. */
  public boolean onlyReturns(String field) {
    return code.limit() == 5
        && opcode(0) == THIS
        && opcode(1) == GET_FIELD
        && name(1).equals(field);
  }

  /** Returns the field, if the method is just {@code field = parameter}, and may return itself. */
  Optional<String> onlyAssigned() {
    boolean isWhole = code.limit() == 6 || (code.limit() == 7 && opcode(5) == THIS);
    return isWhole && opcode(0) == THIS && opcode(2) == PUT_FIELD && length(1) == 1
        ? Optional.of(name(2))
        : Optional.empty();
  }

  /**
   * Returns the fields that the method reads, itself or through other methods of its class. An
   * accessor that returns a copy of a field may have any name, and the field is stored.
   */
  Set<String> fieldsRead() {
    Set<String> fields = new HashSet<>();
    List<MethodBytecode> bodies = new ArrayList<>(List.of(this));
    for (int i = 0; i < bodies.size(); i++) {
      MethodBytecode body = bodies.get(i);
      int previous = 0;
      for (int at = 0; at < body.code.limit(); at += body.length(at)) {
        int opcode = body.opcode(at);
        if (opcode == GET_FIELD && previous == THIS) {
          fields.add(body.name(at));
        } else if (opcode == 0xb6 || opcode == 0xb7) { // invokevirtual, invokespecial
          file.method(body.code.getChar(at + 1))
              .filter(called -> !bodies.contains(called))
              .ifPresent(bodies::add);
        }
        previous = opcode;
      }
    }
    return fields;
  }

  /**
   * Tells whether the method puts something other than a variable, perhaps cast, into the field.
   */
  boolean computes(String field) {
    boolean isVariable = false;
    for (int at = 0; at < code.limit(); at += length(at)) {
      if (opcode(at) == PUT_FIELD && !isVariable && name(at).equals(field)) {
        return true;
      }
      isVariable = (opcode(at) >= 0x15 && opcode(at) <= 0x2d) || opcode(at) == 0xc0; // loads, cast
    }
    return false;
  }

  private int opcode(int at) {
    return code.get(at) & 0xff;
  }

  private String name(int at) {
    return file.memberName(code.getChar(at + 1));
  }

  private int length(int at) {
    int table = (at + 4) & ~3;
    return switch (opcode(at)) {
      case 0xaa -> table - at + 16 + 4 * (code.getInt(table + 8) - code.getInt(table + 4));
      case 0xab -> table - at + 8 + 8 * code.getInt(table + 4); // tableswitch above, lookupswitch
      case 0xc4 -> opcode(at + 1) == 0x84 ? 6 : 4; // wide
      default -> LENGTHS.charAt(opcode(at)) - '0';
    };
  }
}
