package dev.chan.internal.diagnostics;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.internal.park.WaitState;
import dev.chan.interop.Flows;
import dev.chan.task.Go;
import org.junit.jupiter.api.Test;

class UserCodeTest {
    @Test
    void libraryIsToldFromUsersCodeByJarAndPackageTogether() {
        assertFalse(UserCode.isUsers(Go.class.getName()));
        assertFalse(UserCode.isUsers(Flows.class.getName()));
        assertFalse(UserCode.isUsers(WaitState.class.getName()));
        assertFalse(UserCode.isUsers(Thread.class.getName()));
        assertTrue(UserCode.isUsers(UserCodeTest.class.getName()));
        assertTrue(UserCode.isUsers("dev.chan.examples.Sieve"));
    }
}
