package dev.recurse.engine.model;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;

/**
 * Token sequences merged wherever they begin alike, so that each distinct token is one node. Nodes are numbered in
 * the order of their making, which puts a parent before its children.
 */
public final class TokenTree {
    /** The parent of a sequence's first token. */
    public static final int ROOT = -1;

    private record Node(int parent, int token, int position) {}

    /** A node's subtree takes the places {@code first} to {@code last} of a depth-first walk, itself the first. */
    record Intervals(int[] first, int[] last) {
        /** How many of the candidates, from their start, come before and lie above all nodes of a range. */
        int leadingAncestors(int[] candidates, int from, int to) {
            IntSummaryStatistics places = Arrays.stream(first, from, to).summaryStatistics();
            int count = 0;
            for (int node : candidates) {
                if (node >= from || first[node] > places.getMin() || last[node] < places.getMax()) {
                    break;
                }
                count++;
            }
            return count;
        }
    }

    private final List<Node> nodes = new ArrayList<>();
    private final Map<Node, Integer> numbers = new HashMap<>();

    public int size() {
        return nodes.size();
    }

    /** The node for a token after {@code parent}, made if there is none. */
    public int extend(int parent, int token) {
        return numbers.computeIfAbsent(new Node(parent, token, parent == ROOT ? 0 : position(parent) + 1), this::add);
    }

    /** The last node of the tokens after {@code parent}. */
    public int extend(int parent, int[] tokens) {
        return extend(parent, tokens, 0);
    }

    /** The same, but in place of any node whose number is below {@code bound} it takes a twin whose number is not. */
    public int extend(int parent, int[] tokens, int bound) {
        int node = parent;
        for (int token : tokens) {
            node = extend(node, token);
            if (node < bound) {
                Node original = nodes.get(node);
                node = add(original);
                numbers.put(original, node);
            }
        }
        return node;
    }

    private int add(Node node) {
        nodes.add(node);
        return nodes.size() - 1;
    }

    int token(int node) {
        return nodes.get(node).token();
    }

    int position(int node) {
        return nodes.get(node).position();
    }

    int parent(int node) {
        return nodes.get(node).parent();
    }

    /** The nodes before {@code bound} that have a child from there on. */
    BitSet parentsFrom(int bound) {
        BitSet parents = new BitSet(bound);
        for (int node = bound; node < size(); node++) {
            if (parent(node) != ROOT && parent(node) < bound) {
                parents.set(parent(node));
            }
        }
        return parents;
    }

    /** These nodes, each with its {@code window - 1} nearest ancestors. */
    BitSet withWindows(int from, int to, int window) {
        BitSet seen = new BitSet(to);
        seen.set(from, to);
        for (int start = from; start < to; start++) {
            // A parent among these sees all that its child does.
            int node = parent(start);
            for (int left = window - 1; left > 0 && node != ROOT && node < from; left--) {
                seen.set(node);
                node = parent(node);
            }
        }
        return seen;
    }

    BitSet withAncestors(int from, int to) {
        BitSet seen = new BitSet(to);
        for (int start = from; start < to; start++) {
            for (int node = start;
                    node != ROOT && !seen.get(node);
                    node = nodes.get(node).parent()) {
                seen.set(node);
            }
        }
        return seen;
    }

    /** For the first {@code count} nodes. One node is another's ancestor if its interval holds the other's place. */
    Intervals intervals(int count) {
        // Both are indexed by node + 1, to make room for the root.
        int[] descendants = new int[count + 1];
        int[] nextPlace = new int[count + 1];
        for (int node = count - 1; node >= 0; node--) {
            descendants[nodes.get(node).parent() + 1] += descendants[node + 1] + 1;
        }
        int[] first = new int[count];
        int[] last = new int[count];
        for (int node = 0; node < count; node++) {
            int parent = nodes.get(node).parent() + 1;
            first[node] = nextPlace[parent];
            last[node] = first[node] + descendants[node + 1];
            nextPlace[parent] = last[node] + 1;
            nextPlace[node + 1] = first[node] + 1;
        }
        return new Intervals(first, last);
    }

    /** How many tokens two sequences share from their start. */
    public static int sharedLength(int[] one, int[] other) {
        int mismatch = Arrays.mismatch(one, other);
        return mismatch < 0 ? one.length : mismatch;
    }
}
