package dev.chan.agent;

import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;

/** What rewriting one class needs to know of others, for one class loader. It reads their files, and loads none of them. */
final class ClassIndex {
    /** @param fields each name, and whether that field is volatile */
    private record Summary(String superclass, List<String> interfaces, Map<String, Boolean> fields) {
        static Summary of(ClassNode type) {
            Map<String, Boolean> fields = new HashMap<>();
            for (FieldNode field : type.fields) {
                fields.put(field.name, (field.access & Opcodes.ACC_VOLATILE) != 0);
            }
            return new Summary(type.superName == null ? OBJECT : type.superName, List.copyOf(type.interfaces), fields);
        }
    }

    private static final String OBJECT = "java/lang/Object";
    private static final Summary UNKNOWN = new Summary(OBJECT, List.of(), Map.of());

    // Files that have been tampered with can make a cycle of supertypes.
    private static final int MAX_DEPTH = 64;

    private final Map<String, Summary> summaries = new ConcurrentHashMap<>();

    /** The index with its loader, which the index itself must not keep alive. */
    static final class View {
        private final ClassIndex index;
        private final ClassLoader loader;

        /** The class that is being rewritten may have no file. */
        View(ClassIndex index, ClassLoader loader, ClassNode current) {
            this.index = index;
            this.loader = loader;
            index.summaries.put(current.name, Summary.of(current));
        }

        boolean isVolatile(String owner, String field) {
            String type = owner;
            for (int depth = 0; depth < MAX_DEPTH && !isJdks(type); depth++) {
                Summary summary = summaryOf(type);
                Boolean isVolatile = summary.fields().get(field);
                if (isVolatile != null) {
                    return isVolatile;
                }
                type = summary.superclass();
            }
            return false;
        }

        /** The type itself if it is the JDK's, or else the nearest superclass that is. */
        String jdkAncestorOf(String owner) {
            String type = owner;
            for (int depth = 0; depth < MAX_DEPTH && !isJdks(type); depth++) {
                type = summaryOf(type).superclass();
            }
            return type;
        }

        boolean isSerializable(String type) {
            return isSerializable(type, 0);
        }

        private boolean isSerializable(String type, int depth) {
            if (isJdks(type)) {
                try {
                    return Serializable.class.isAssignableFrom(Class.forName(type.replace('/', '.'), false, loader));
                } catch (ClassNotFoundException e) {
                    return false;
                }
            }
            if (depth == MAX_DEPTH) {
                return false;
            }
            Summary summary = summaryOf(type);
            for (String each : summary.interfaces()) {
                if (isSerializable(each, depth + 1)) {
                    return true;
                }
            }
            return isSerializable(summary.superclass(), depth + 1);
        }

        private static boolean isJdks(String type) {
            return type.startsWith("java/") || type.startsWith("sun/") || type.startsWith("[");
        }

        private Summary summaryOf(String type) {
            Summary summary = index.summaries.get(type);
            if (summary == null) {
                summary = read(type);
                index.summaries.put(type, summary);
            }
            return summary;
        }

        private Summary read(String name) {
            try (InputStream file = loader.getResourceAsStream(name.concat(".class"))) {
                if (file == null) {
                    return UNKNOWN;
                }
                var type = new ClassNode();
                new ClassReader(file).accept(type, ClassReader.SKIP_CODE | ClassReader.SKIP_DEBUG);
                return Summary.of(type);
            } catch (IOException | IllegalArgumentException unreadable) {
                return UNKNOWN; // It gets a warning of its own if it is ever loaded.
            }
        }
    }
}
