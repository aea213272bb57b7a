package dev.chan.imageserver;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;

/** A file that appears whole or not at all: the bytes go to a part file beside it, which {@link #keep} renames. */
final class Download implements AutoCloseable {
    private final Path target;
    private final Path part;

    private Download(Path target, Path partFolder) {
        this.target = target;
        this.part = partFolder.resolve(
                ".image-" + Long.toHexString(ThreadLocalRandom.current().nextLong()) + ".part");
    }

    /** Fails now, rather than after the wait for the image, if the file plainly cannot be written. */
    static Download to(Path file) throws Failure {
        Path folder = file.toAbsolutePath().getParent();
        if (folder == null || Files.isDirectory(file)) {
            throw new Failure("cannot write " + file + ": it is a folder; give --output a file's name");
        }
        if (!Files.isDirectory(folder)) {
            throw new Failure("cannot write " + file + ": there is no folder " + folder);
        }
        if (isStream(file)) {
            return new Download(file, Path.of(System.getProperty("java.io.tmpdir")));
        }
        try {
            Path real = Files.exists(file) ? file.toRealPath() : file.toAbsolutePath(); // a link stays a link
            Path realFolder = Objects.requireNonNull(real.getParent());
            if (!Files.isWritable(realFolder) || (Files.exists(real) && !Files.isWritable(real))) {
                throw new AccessDeniedException(real.toString());
            }
            return new Download(real, realFolder);
        } catch (IOException e) {
            throw cannotWrite(file, e);
        }
    }

    /** Whether the target is a pipe or a device, which must be written to and not replaced. */
    boolean isStream() {
        return isStream(target);
    }

    private static boolean isStream(Path file) {
        return Files.exists(file) && !Files.isRegularFile(file);
    }

    OutputStream open() throws IOException {
        part.toFile().deleteOnExit(); // for Ctrl-C
        return new BufferedOutputStream(Files.newOutputStream(part, CREATE_NEW));
    }

    void keep() throws Failure {
        try {
            if (isStream()) {
                try (OutputStream out = Files.newOutputStream(target)) {
                    Files.copy(part, out);
                }
            } else {
                Files.move(part, target, ATOMIC_MOVE);
            }
        } catch (IOException e) {
            throw cannotWrite(e);
        }
    }

    Failure cannotWrite(IOException cause) {
        return cannotWrite(target, cause);
    }

    private static Failure cannotWrite(Path file, IOException cause) {
        String reason = switch (cause) {
            case AccessDeniedException e -> "permission denied";
            case NoSuchFileException e -> "no file can be made there";
            case FileSystemException e when e.getReason() != null -> e.getReason();
            default -> Text.reason(cause);
        };
        return new Failure("cannot write " + file + ": " + reason, cause);
    }

    @Override
    public void close() {
        part.toFile().delete();
    }
}
