package dev.chan.bench.load;

/** Prints findings as they come, and remembers whether any missed its target. */
final class Report {
    private boolean passed = true;

    void check(boolean met, String finding) {
        passed &= met;
        System.out.println((met ? "  pass  " : "  FAIL  ") + finding);
    }

    void note(String finding) {
        System.out.println("        " + finding);
    }

    boolean passed() {
        return passed;
    }
}
