package dev.chan.imageserver;

import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;

/** The runnable jar's entry point: {@code java -jar image-server.jar server}, or {@code client X}. */
@Command(
        name = "image-server",
        description = "A server of checkerboard images, and its client.",
        subcommands = {ServerCommand.class, ClientCommand.class},
        versionProvider = Main.Version.class,
        mixinStandardHelpOptions = true,
        showDefaultValues = true,
        sortOptions = false,
        scope = ScopeType.INHERIT)
public final class Main {
    private Main() {}

    /** Runs a command, and exits with 0, with 1 if it failed, or with 2 if the arguments are wrong. */
    public static void main(String[] args) {
        System.exit(commandLine().execute(args));
    }

    static CommandLine commandLine() {
        return new CommandLine(new Main())
                .setExpandAtFiles(false)
                .setOverwrittenOptionsAllowed(true)
                .setParameterExceptionHandler((mistake, args) ->
                        report(mistake.getCommandLine(), Text.reason(mistake) + " (see --help)", ExitCode.USAGE))
                .setExecutionExceptionHandler((failure, command, parsed) -> {
                    if (failure instanceof Failure) {
                        return report(command, Text.reason(failure), ExitCode.SOFTWARE);
                    }
                    throw failure; // a bug, which deserves its stack trace
                });
    }

    static void requireRange(CommandSpec command, String option, int value, int min, int max) {
        if (value < min || value > max) {
            String range = max == Integer.MAX_VALUE ? min + " or more" : "from " + min + " to " + max;
            throw new ParameterException(command.commandLine(), option + " must be " + range + ", got " + value);
        }
    }

    private static int report(CommandLine command, String message, int exitCode) {
        command.getErr().println(command.getCommandName() + ": " + Text.escape(message));
        return exitCode;
    }

    static final class Version implements IVersionProvider {
        @Override
        public String[] getVersion() {
            String version = Main.class.getPackage().getImplementationVersion();
            return new String[] {"image-server " + Objects.requireNonNullElse(version, "(not packaged)")};
        }
    }
}
