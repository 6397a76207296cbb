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
 * Finds a method's parameter names, and the fields that the method reads or assigns. The codec uses
 * these facts to pair accessors and parameters with fields, so they decide the name under which a
 * field is stored.
 */
public final class MethodBytecode {
  private static final int THIS = 0x2a;
  private static final int GET_FIELD = 0xb4;
  private static final int PUT_FIELD = 0xb5;

  /** The instruction length for each opcode, 16 per string. A 0 means that the length varies. */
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

  /** Returns the parameter names, or an empty list if the class has no debug information. */
  List<String> parameterNames() {
    return parameters;
  }

  /** Returns whether the method's whole body is {@code return field}. */
  public boolean onlyReturns(String field) {
    return code.limit() == 5
        && opcode(0) == THIS
        && opcode(1) == GET_FIELD
        && name(1).equals(field);
  }

  /** Returns the field that a plain or fluent setter assigns, if the setter does nothing else. */
  Optional<String> onlyAssigned() {
    boolean isWhole = code.limit() == 6 || (code.limit() == 7 && opcode(5) == THIS);
    return isWhole && opcode(0) == THIS && opcode(2) == PUT_FIELD && length(1) == 1
        ? Optional.of(name(2))
        : Optional.empty();
  }

  /**
   * Returns the fields that the method reads, directly or through other methods of its class. This
   * lets the codec recognise an accessor that returns a copy of a field, whatever its name is.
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

  /** Returns whether the method sets the field to a computed value, not just a variable or cast. */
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
      case 0xab -> table - at + 8 + 8 * code.getInt(table + 4); // lookupswitch; 0xaa is tableswitch
      case 0xc4 -> opcode(at + 1) == 0x84 ? 6 : 4; // wide
      default -> LENGTHS.charAt(opcode(at)) - '0';
    };
  }
}
