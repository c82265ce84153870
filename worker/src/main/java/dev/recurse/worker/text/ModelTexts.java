package dev.recurse.worker.text;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.recurse.core.weights.BaseModel;
import dev.recurse.worker.weights.ModelSource;

/** The tokenizers of the models that were used last. */
public final class ModelTexts {
    private final Cache<BaseModel, ModelText> cache =
            Caffeine.newBuilder().maximumSize(8).build();

    private final long kvValues;

    public ModelTexts(long kvValues) {
        this.kvValues = kvValues;
    }

    public ModelText of(BaseModel model, ModelSource source) {
        return cache.get(model, unused -> ModelText.load(source.describe(model), kvValues));
    }
}
