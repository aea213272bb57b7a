package dev.chan.testing;

import dev.chan.Chan;
import java.lang.reflect.Method;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.Extension;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;
import org.junit.jupiter.api.extension.TestTemplateInvocationContext;
import org.junit.jupiter.api.extension.TestTemplateInvocationContextProvider;

/** Carries out {@link Sweep}. */
final class SweepExtension implements TestTemplateInvocationContextProvider {
    @Override
    public boolean supportsTestTemplate(ExtensionContext context) {
        return true;
    }

    @Override
    public Stream<TestTemplateInvocationContext> provideTestTemplateInvocationContexts(ExtensionContext context) {
        return kindsFor(context.getRequiredTestMethod())
                .flatMap(kind -> Stream.of(new Run(kind, Crew.virtual()), new Run(kind, Crew.platform())));
    }

    private static Stream<Kind> kindsFor(Method test) {
        if (Stream.of(test.getParameterTypes()).allMatch(Crew.class::equals)) {
            return Stream.of(Kind.UNBUFFERED);
        }
        return Stream.concat(Kind.small().stream(), Stream.of(Kind.buffered(100)))
                .filter(test.getAnnotation(Sweep.class).value()::includes);
    }

    private record Run(Kind kind, Crew crew)
            implements TestTemplateInvocationContext, ParameterResolver, InvocationInterceptor {
        @Override
        public String getDisplayName(int index) {
            return kind + " on " + crew;
        }

        @Override
        public List<Extension> getAdditionalExtensions() {
            return List.of(this);
        }

        @Override
        public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
            return List.of(Kind.class, Chan.class, Crew.class)
                    .contains(parameter.getParameter().getType());
        }

        @Override
        public Object resolveParameter(ParameterContext parameter, ExtensionContext context) {
            Class<?> type = parameter.getParameter().getType();
            if (type == Chan.class) {
                return kind.open();
            }
            return type == Kind.class ? kind : crew;
        }

        @Override
        public void interceptTestTemplateMethod(
                Invocation<Void> test, ReflectiveInvocationContext<Method> method, ExtensionContext context) {
            try (crew) {
                crew.call(test::proceed).join();
            } catch (AssertionError failure) {
                throw new AssertionError(getDisplayName(0) + ": " + failure.getMessage(), failure);
            }
        }
    }
}
