// A plain multi-valued decision diagram for a union of vectors, in the given order of components:
// a table of unique nodes, a cached OR, and a recursion over the trie of the sorted vectors.
#include <algorithm>
#include <cstdint>
#include <numeric>
#include <unordered_map>
#include <vector>

using Node = std::vector<int>;  // its level, and then a child for each state

struct Hash {
    size_t operator()(const Node& node) const {
        size_t hash = 0;
        for (int entry : node) hash = (hash + entry) * 0x9E3779B97F4A7C15ULL;
        return hash ^ hash >> 32;
    }
};

struct Diagram {
    const int64_t* vectors;
    int components, states;
    std::vector<Node> nodes{{components}, {components}};  // false and true
    std::unordered_map<Node, int, Hash> unique;
    std::unordered_map<uint64_t, int> cache;

    int make(const Node& node) {
        if (node[1] == node.back()) return node[1];
        auto [place, added] = unique.try_emplace(node, nodes.size());
        if (added) nodes.push_back(node);
        return place->second;
    }

    int either(int a, int b) {
        if (a > b) std::swap(a, b);
        if (a <= 1 || a == b) return a == 1 ? 1 : b;
        const uint64_t key = uint64_t(a) << 32 | b;
        if (auto known = cache.find(key); known != cache.end()) return known->second;
        Node node(1 + states, std::min(nodes[a][0], nodes[b][0]));
        for (int s = 1; s <= states; ++s)
            node[s] = either(nodes[a][0] == node[0] ? nodes[a][s] : a,
                             nodes[b][0] == node[0] ? nodes[b][s] : b);
        return cache[key] = make(node);
    }

    int build(const int* first, const int* end, int level) {
        if (first == end || level == components) return first != end;
        Node node(1 + states, level);
        for (int s = 0, child = 0; s < states; ++s) {
            const int* next = std::partition_point(first, end, [&](size_t row) {
                return vectors[row * components + level] <= s;
            });
            node[1 + s] = child = either(child, build(first, next, level + 1));
            first = next;
        }
        return make(node);
    }
};

// Every component has the same pmf.
extern "C" double union_probability(const int64_t* vectors, int size, int components,
                                    const double* pmf, int states) {
    std::vector<int> rows(size);
    std::iota(rows.begin(), rows.end(), 0);
    std::sort(rows.begin(), rows.end(), [&](size_t a, size_t b) {
        const int64_t *one = vectors + a * components, *other = vectors + b * components;
        return std::lexicographical_compare(one, one + components, other, other + components);
    });
    Diagram diagram{vectors, components, states};
    const int root = diagram.build(rows.data(), rows.data() + size, 0);
    std::vector<double> value(diagram.nodes.size(), 0.0);
    value[1] = 1;
    for (size_t node = 2; node < value.size(); ++node)
        for (int s = 0; s < states; ++s) value[node] += pmf[s] * value[diagram.nodes[node][1 + s]];
    return value[root];
}
