package dev.recurse.engine.generate;

/**
 * Where the passes over an isolated request's trunk end: after its opening, and then after each whole chunk. Two trunks
 * that agree up to a cut have the same keys and values up to there, bit for bit.
 */
record TrunkCuts(int chunk) {
    /** What a chat template puts before the user's text is common to all requests, and about this long. */
    private static final int OPENING = 24;

    int after(int position) {
        return position < OPENING ? OPENING : (position / chunk + 1) * chunk;
    }

    int atOrBefore(int position) {
        return position < OPENING ? 0 : Math.max(OPENING, position / chunk * chunk);
    }
}
