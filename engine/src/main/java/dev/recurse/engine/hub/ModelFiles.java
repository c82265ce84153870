package dev.recurse.engine.hub;

import java.nio.file.Path;

/** A folder that holds a whole model, and the commit that it is a copy of. */
public record ModelFiles(Path folder, String commit) {}
