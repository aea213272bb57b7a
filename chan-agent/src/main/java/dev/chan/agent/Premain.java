package dev.chan.agent;

import java.io.File;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.net.URISyntaxException;
import java.util.jar.JarFile;

/** Where {@code -javaagent} comes in. */
public final class Premain {
    private Premain() {}

    /** The manifest puts the jar on the boot class path by its name. One that has been renamed is put there now. */
    public static void premain(String arguments, Instrumentation jvm) throws IOException, URISyntaxException {
        if (Premain.class.getClassLoader() != null) {
            var location = Premain.class.getProtectionDomain().getCodeSource().getLocation();
            try (var jar = new JarFile(new File(location.toURI()))) {
                jvm.appendToBootstrapClassLoaderSearch(jar);
            }
        }
        Transformer.install(jvm);
    }
}
