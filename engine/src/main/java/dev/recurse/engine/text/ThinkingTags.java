package dev.recurse.engine.text;

/** What a model writes around its thinking. */
record ThinkingTags(String open, String close) {
    private static final ThinkingTags QWEN = new ThinkingTags("<think>", "</think>");
    private static final ThinkingTags GEMMA = new ThinkingTags("<|channel>", "<channel|>");

    /** A model with no tokens for either kind spells Qwen's out. */
    static ThinkingTags of(Vocabulary vocabulary) {
        return vocabulary.addedToken(GEMMA.close).isPresent() ? GEMMA : QWEN;
    }

    boolean areOpenAfter(String text) {
        return text.lastIndexOf(open) > text.lastIndexOf(close);
    }
}
