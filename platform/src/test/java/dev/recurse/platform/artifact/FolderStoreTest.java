package dev.recurse.platform.artifact;

class FolderStoreTest extends StoreContract {
    @Override
    ArtifactStore emptyStore() {
        return new FolderStore(folder.resolve("store"));
    }
}
