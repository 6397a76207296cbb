package dev.stagebatch.project;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.source.tree.ClassTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.ModifiersTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.VariableTree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.TreePath;
import com.sun.source.util.Trees;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.lang.model.element.Modifier;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

/** A type or member that users can reach, as its source declares it. Overrides add nothing. */
record Declaration(String signature, boolean documented) {
  static List<Declaration> in(List<Path> sources) throws IOException {
    JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
    try (StandardJavaFileManager files = javac.getStandardFileManager(null, null, UTF_8)) {
      JavacTask task =
          (JavacTask)
              javac.getTask(
                  null, files, null, null, null, files.getJavaFileObjectsFromPaths(sources));
      Collector collector = new Collector(Trees.instance(task), new ArrayList<>());
      for (CompilationUnitTree unit : task.parse()) {
        for (Tree type : unit.getTypeDecls()) {
          collector.visit(new TreePath(new TreePath(unit), type), unit.getPackageName().toString());
        }
      }
      return collector.found();
    }
  }

  private record Collector(Trees trees, List<Declaration> found) {
    void visit(TreePath path, String owner) {
      if (path.getLeaf() instanceof ClassTree type && isVisible(path, type.getModifiers())) {
        String name = owner + "." + type.getSimpleName();
        add(path, header(type, name));
        if (hasImplicitConstructor(type)) {
          found.add(new Declaration("  new()", false));
        }
        type.getMembers().forEach(member -> visit(new TreePath(path, member), name));
      } else if (path.getLeaf() instanceof MethodTree method
          && isVisible(path, method.getModifiers())
          && !method.getModifiers().toString().contains("@Override")) {
        add(path, "  " + describe(method));
      } else if (path.getLeaf() instanceof VariableTree field
          && isVisible(path, field.getModifiers())) {
        add(path, "  " + field.getType() + " " + field.getName());
      }
    }

    private void add(TreePath path, String signature) {
      found.add(new Declaration(signature, trees.getDocComment(path) != null));
    }
  }

  private static boolean isVisible(TreePath path, ModifiersTree modifiers) {
    Set<Modifier> flags = modifiers.getFlags();
    return flags.contains(Modifier.PUBLIC)
        || flags.contains(Modifier.PROTECTED)
        || (Set.of(Tree.Kind.INTERFACE, Tree.Kind.ANNOTATION_TYPE)
                .contains(path.getParentPath().getLeaf().getKind())
            && !flags.contains(Modifier.PRIVATE));
  }

  private static boolean hasImplicitConstructor(ClassTree type) {
    return type.getKind() == Tree.Kind.CLASS
        && type.getMembers().stream()
            .noneMatch(member -> member instanceof MethodTree m && m.getReturnType() == null);
  }

  private static String header(ClassTree type, String name) {
    List<Tree> supertypes = new ArrayList<>(type.getImplementsClause());
    Optional.ofNullable(type.getExtendsClause()).ifPresent(supertypes::add);
    return flag(type.getModifiers(), Modifier.FINAL)
        + type.getKind().name().toLowerCase(Locale.ROOT)
        + " "
        + name
        + join("<", type.getTypeParameters(), ">")
        + (type.getKind() == Tree.Kind.RECORD ? join("(", components(type), ")") : "")
        + join(" : ", supertypes, "");
  }

  private static List<String> components(ClassTree type) {
    return type.getMembers().stream()
        .flatMap(member -> member instanceof VariableTree v ? Stream.of(v) : Stream.empty())
        .filter(field -> !field.getModifiers().getFlags().contains(Modifier.STATIC))
        .map(field -> field.getType() + " " + field.getName())
        .toList();
  }

  private static String describe(MethodTree method) {
    return flag(method.getModifiers(), Modifier.STATIC)
        + join("<", method.getTypeParameters(), "> ")
        + (method.getReturnType() == null ? "new" : method.getReturnType() + " " + method.getName())
        + "("
        + join("", method.getParameters().stream().map(VariableTree::getType).toList(), "")
        + ")"
        + join(" throws ", method.getThrows(), "");
  }

  private static String flag(ModifiersTree modifiers, Modifier flag) {
    return modifiers.getFlags().contains(flag) ? flag + " " : "";
  }

  private static String join(String prefix, List<?> items, String suffix) {
    return items.isEmpty()
        ? ""
        : items.stream().map(Object::toString).collect(Collectors.joining(", ", prefix, suffix));
  }
}
