// A straightforward baseline: dense convolution, cut off at the demand, of two halves of the plant,
// which one dot product joins. It is built with -O3 -march=native when the benchmark runs.
#include <algorithm>
#include <cstdint>
#include <vector>

struct Plant {
    int64_t lines, processes, demand, most;
    const int64_t *first_offer, *back_to;
    const double *capacity, *yield;
    const double* at_least;  // [offer][count][k] = Pr(k or more of count are up), with sides most+2
};

struct Atom {
    int64_t output;
    double mass;
};

static void line_atoms(const Plant& p, const int64_t* supplier, const int64_t* count,
                       std::vector<Atom>& atoms) {
    static std::vector<double> rate;
    static std::vector<Atom> drops;
    rate.resize(p.processes);
    double flow = 1;
    for (int i = 0; i < p.processes; ++i) {
        double passed = p.yield[p.first_offer[i] + supplier[i]], defects = flow * (1 - passed);
        rate[i] = flow;
        flow *= passed;
        if (p.back_to[i] < 0) continue;
        for (int j = p.back_to[i]; j <= i; ++j) {
            rate[j] += defects;
            defects *= p.yield[p.first_offer[j] + supplier[j]];
        }
        flow += defects;
    }
    int64_t top = p.demand;
    for (int i = 0; i < p.processes; ++i) {
        rate[i] = p.capacity[p.first_offer[i] + supplier[i]] * flow * (1 + 1e-12) / rate[i];
        top = std::min(top, int64_t(count[i] * rate[i]));
    }
    drops.clear();
    double reach = 1;
    for (int i = 0; i < p.processes; ++i) {
        const int64_t side = p.most + 2;
        const double* tail = p.at_least + ((p.first_offer[i] + supplier[i]) * side + count[i]) * side;
        reach *= tail[1];
        for (int k = 1; int64_t(k * rate[i]) < top; ++k)
            drops.push_back({int64_t(k * rate[i]), tail[k + 1] / tail[k]});
    }
    std::sort(drops.begin(), drops.end(), [](Atom a, Atom b) { return a.output < b.output; });
    atoms.assign(1, {0, 1 - reach});
    for (Atom drop : drops) {
        if (drop.output > atoms.back().output) atoms.push_back({drop.output, 0});
        atoms.back().mass += reach * (1 - drop.mass);
        reach *= drop.mass;
    }
    atoms.push_back({top, reach});
}

// Computes the probability of each total output below the demand, for the lines first .. end-1.
static void half(const Plant& p, const int64_t* supplier, const int64_t* count, int first, int end,
                 std::vector<double>& total) {
    static std::vector<Atom> atoms;
    static std::vector<double> next;
    total.assign(1, 1.0);
    for (int line = first; line < end; ++line) {
        line_atoms(p, supplier + line * p.processes, count + line * p.processes, atoms);
        next.assign(std::min<int64_t>(p.demand, total.size() + atoms.back().output), 0.0);
        for (Atom atom : atoms) {
            int64_t size = std::min<int64_t>(total.size(), next.size() - atom.output);
            double* __restrict to = next.data() + atom.output;
            const double* __restrict from = total.data();
            for (int64_t x = 0; x < size; ++x) to[x] += atom.mass * from[x];
        }
        total.swap(next);
    }
}

static double failure_probability(const Plant& p, const int64_t* supplier, const int64_t* count) {
    static std::vector<double> left, right;
    static std::vector<Atom> one, other;
    double sum = 0;
    if (p.lines == 2) {  // each half is one line with few outputs, and needs no array
        line_atoms(p, supplier, count, one);
        line_atoms(p, supplier + p.processes, count + p.processes, other);
        for (Atom a : one)
            for (Atom b : other) sum += a.output + b.output < p.demand ? a.mass * b.mass : 0;
        return sum;
    }
    half(p, supplier, count, 0, p.lines / 2, left);
    half(p, supplier, count, p.lines / 2, p.lines, right);
    for (size_t x = 1; x < right.size(); ++x) right[x] += right[x - 1];
    const int64_t last = right.size() - 1;
    for (size_t x = 0; x < left.size(); ++x)
        sum += left[x] * right[std::min<int64_t>(last, p.demand - 1 - x)];
    return sum;
}

extern "C" void unreliability(const Plant* plant, int64_t designs, const int64_t* supplier,
                              const int64_t* count, double* answers) {
    const int64_t stations = plant->lines * plant->processes;
    for (int64_t design = 0; design < designs; ++design)
        answers[design] = failure_probability(*plant, supplier + design * stations, count + design * stations);
}
