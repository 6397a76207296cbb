package dev.stagebatch.internal.introspection;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.MethodType;
import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * Reads the method bodies from a class file, as laid out in chapter 4 of the JVM specification.
 * Reflection cannot show which field a method returns, and calling the method to find out is
 * unsafe.
 */
public final class ClassFile {
  private static final ClassValue<ClassFile> FILES =
      new ClassValue<>() {
        @Override
        protected ClassFile computeValue(Class<?> type) {
          String resource = "/" + type.getName().replace('.', '/') + ".class";
          try (InputStream in = type.getResourceAsStream(resource)) {
            return in == null ? new ClassFile() : new ClassFile().read(new DataInputStream(in));
          } catch (IOException unreadable) {
            return new ClassFile();
          }
        }
      };

  private final Map<Integer, String> texts = new HashMap<>();

  /** The constant pool entries that hold two indexes: member references and NameAndType entries. */
  private final Map<Integer, Integer> pairs = new HashMap<>();

  private final Map<String, MethodBytecode> bodies = new HashMap<>();

  private ClassFile() {}

  /** Returns the bytecode, or empty if the class has no class file or one in an unknown format. */
  public static Optional<MethodBytecode> bodyOf(Executable method) {
    String signature =
        method instanceof Method named
            ? named.getName() + descriptor(named.getReturnType(), named)
            : "<init>" + descriptor(void.class, method);
    return Optional.ofNullable(FILES.get(method.getDeclaringClass()).bodies.get(signature));
  }

  /** Returns the name of the field or method at a constant pool index, or "" for other entries. */
  String memberName(int constant) {
    return texts.getOrDefault(nameAndType(constant) >>> 16, "");
  }

  /** Returns this class's method with the name and descriptor at a constant pool index, if any. */
  Optional<MethodBytecode> method(int constant) {
    String descriptor = texts.getOrDefault(nameAndType(constant) & 0xffff, "");
    return Optional.ofNullable(bodies.get(memberName(constant) + descriptor));
  }

  private int nameAndType(int constant) {
    return pairs.getOrDefault(pairs.getOrDefault(constant, 0) & 0xffff, 0);
  }

  private static String descriptor(Class<?> result, Executable method) {
    return MethodType.methodType(result, method.getParameterTypes()).toMethodDescriptorString();
  }

  private ClassFile read(DataInputStream in) throws IOException {
    in.skipNBytes(8); // magic number and version
    readConstants(in);
    in.skipNBytes(6); // flags, this class and its superclass
    in.skipNBytes(2L * in.readUnsignedShort()); // interfaces
    readMembers(in); // fields
    readMembers(in); // methods
    return this;
  }

  private void readConstants(DataInputStream in) throws IOException {
    int count = in.readUnsignedShort();
    int index = 1;
    while (index < count) {
      int tag = in.readUnsignedByte();
      switch (tag) {
        case 1 -> texts.put(index, in.readUTF());
        case 9, 10, 11, 12 -> pairs.put(index, in.readInt());
        case 7, 8, 16, 19, 20 -> in.skipNBytes(2);
        case 15 -> in.skipNBytes(3);
        case 3, 4, 17, 18 -> in.skipNBytes(4);
        case 5, 6 -> in.skipNBytes(8);
        default -> throw new IOException("A constant has the unknown tag " + tag + ".");
      }
      index += tag == 5 || tag == 6 ? 2 : 1;
    }
  }

  private void readMembers(DataInputStream in) throws IOException {
    for (int left = in.readUnsignedShort(); left > 0; left--) {
      in.skipNBytes(2); // flags
      String signature = texts.get(in.readUnsignedShort()) + texts.get(in.readUnsignedShort());
      for (int attributes = in.readUnsignedShort(); attributes > 0; attributes--) {
        boolean code = "Code".equals(texts.get(in.readUnsignedShort()));
        int length = in.readInt();
        if (code) {
          bodies.put(signature, readBody(in));
        } else {
          in.skipNBytes(length);
        }
      }
    }
  }

  private MethodBytecode readBody(DataInputStream in) throws IOException {
    in.skipNBytes(4); // sizes of the stack and the locals
    byte[] code = in.readNBytes(in.readInt());
    in.skipNBytes(8L * in.readUnsignedShort()); // exception handlers
    Map<Integer, String> parameters = new HashMap<>();
    for (int attributes = in.readUnsignedShort(); attributes > 0; attributes--) {
      boolean locals = "LocalVariableTable".equals(texts.get(in.readUnsignedShort()));
      ByteBuffer table = ByteBuffer.wrap(in.readNBytes(in.readInt()));
      // Each entry has five two-byte fields: start, length, name, descriptor and slot.
      for (int at = 2; locals && at + 10 <= table.limit(); at += 10) {
        if (table.getChar(at) == 0) {
          parameters.put(
              (int) table.getChar(at + 8), texts.getOrDefault((int) table.getChar(at + 4), ""));
        }
      }
    }
    return new MethodBytecode(this, code, parameters);
  }
}
