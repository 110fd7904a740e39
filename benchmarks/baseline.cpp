// Plain scalar C++ versions of levyexp's loops, as a careful researcher would write them with the standard library.
// Usage: baseline JOB LEVEL SAMPLES. Prints the seconds taken, then the means of the fine payoff and the correction.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <iostream>
#include <map>
#include <random>
#include <string>
#include <vector>

struct Pair { double fine, coarse; };

static std::mt19937_64 engine(1);
static std::normal_distribution<double> gaussian;
static double uniform() { return ((engine() >> 11) + 0.5) * 0x1p-53; }
static double normal() { return gaussian(engine); }

template <class Sampler> void measure(Sampler sample, long samples) {
    double fine[2] = {}, diff[4] = {};
    auto start = std::chrono::steady_clock::now();
    for (long i = 0; i < samples; i++) {
        Pair p = sample();
        double d = p.fine - p.coarse;
        fine[0] += p.fine, fine[1] += p.fine * p.fine;
        diff[0] += d, diff[1] += d * d, diff[2] += d * d * d, diff[3] += d * d * d * d;
    }
    std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    std::printf("%.9g %.9g %.9g %.9g %.9g %.9g %.9g\n", seconds.count(), fine[0] / samples, diff[0] / samples,
                fine[1] / samples, diff[1] / samples, diff[2] / samples, diff[3] / samples);
}

// One side of a tempered stable process with 1 < alpha < 2, drawn without tempering by Chambers-Mallows-Stuck.
struct Side {
    double alpha, tempering, scale, shift, drift, exponent, tempering_drift = 0;
    Side(double c, double a, double r) : alpha(a), tempering(r) {
        scale = c * std::tgamma(-a), shift = M_PI / 2 - M_PI / a, drift = c / (a - 1);
        exponent = c * (std::pow(r, a) * std::tgamma(-a) + r / (1 - a));
        double term = 1;
        for (int n = 1; n < 60; n++) term *= -r / n, tempering_drift += c * term / (n - a + 1);
    }
    double draw(double t) const {
        double u = M_PI * (uniform() - 0.5), e = -std::log(uniform()), w = alpha * (u + shift), cosine = std::cos(u);
        double power = (std::log(scale * t) + (1 - alpha) * std::log(std::cos(u - w) / (e * cosine))) / alpha;
        return std::sin(w) / cosine * std::exp(power) + drift * t;
    }
};

// The up-and-out call of configs/tsb_barrier.yaml.
static void tsb(int sticks, long samples) {
    const double T = 90.0 / 365, sigma = 1e-4, barrier = std::log(1.02);
    const Side up(0.0069, 1.5, 1.932), down(0.0063, 1.5, 0.4087);
    const double drift = down.tempering_drift - up.tempering_drift;
    measure([&] {
        double left = T, total = 0, rise = 0, coarse_rise = 0, last = 0;
        double log_weight = -(up.exponent + down.exponent) * T;
        for (int k = 0; k <= sticks; k++) {
            double length = k < sticks ? left * uniform() : left, a = up.draw(length), b = down.draw(length);
            double move = a - b + drift * length + sigma * std::sqrt(length) * normal();
            if (k == sticks - 1) coarse_rise = rise, last = move;
            if (k == sticks) coarse_rise += std::max(last + move, 0.0);
            left -= length, total += move, rise += std::max(move, 0.0);
            log_weight -= up.tempering * a + down.tempering * b;
        }
        double paid = std::max(100 * std::exp(std::min(total, 600.0)) - 95, 0.0) * std::exp(log_weight);
        return Pair{rise < barrier ? paid : 0, coarse_rise < barrier ? paid : 0};
    }, samples);
}

// The European call of the jump-diffusion jobs: spot and strike 100, rate 0.05, volatility 0.2, one year.
static const double RATE = 0.05, SIGMA = 0.2;
static Pair call(double fine, double coarse) {
    static const double discount = std::exp(-RATE);
    return {discount * std::max(fine - 100, 0.0), discount * std::max(coarse - 100, 0.0)};
}

template <bool milstein> double step(double price, double growth, double k, double move) {
    return price + price * (growth * k + SIGMA * move + (milstein ? SIGMA * SIGMA / 2 * (move * move - k) : 0));
}

static void gbm_milstein(int level, long samples) {
    const int steps = 1 << level;
    const double h = 1.0 / steps, root = std::sqrt(h);
    measure([&] {
        double fine = 100, coarse = 100;
        for (int n = 0; n < steps; n += 2) {
            double first = root * normal(), second = root * normal();
            fine = step<true>(step<true>(fine, RATE, h, first), RATE, h, second);
            coarse = step<true>(coarse, RATE, 2 * h, first + second);
        }
        return call(fine, coarse);
    }, samples);
}

// Two jumps a year, with log size N(-0.1, 0.2^2), on the jump-adapted grid.
template <bool milstein> void merton(int level, long samples) {
    const int steps = 1 << level;
    const double h = 1.0 / steps, jump_rate = 2, growth = RATE - jump_rate * std::expm1(-0.1 + 0.02);
    measure([&] {
        double fine = 100, coarse = 100, now = 0, held_time = 0, held_move = 0, next = -std::log(uniform()) / jump_rate;
        for (int node = 1; node <= steps;) {
            bool jumps = next < node * h;
            double end = jumps ? next : node * h, k = end - now, move = std::sqrt(k) * normal();
            fine = step<milstein>(fine, growth, k, move);
            now = end, held_time += k, held_move += move;
            if (jumps || node % 2 == 0) coarse = step<milstein>(coarse, growth, held_time, held_move), held_time = held_move = 0;
            if (!jumps) { node++; continue; }
            double factor = std::exp(-0.1 + 0.2 * normal());
            fine *= factor, coarse *= factor, next -= std::log(uniform()) / jump_rate;
        }
        return call(fine, coarse);
    }, samples);
}

// A mixture of exponentials, read from standard input as an alias table: its size, then threshold, mean, alias's mean.
struct Mixture {
    struct Slot { double threshold, own, alias; };
    std::vector<Slot> slots;
    Mixture() {
        size_t size = 0;
        std::cin >> size;
        slots.resize(size);
        for (Slot& slot : slots) std::cin >> slot.threshold >> slot.own >> slot.alias;
    }
    double draw() const {
        double position = uniform() * slots.size();
        const Slot& slot = slots[size_t(position)];
        return -(position - size_t(position) < slot.threshold ? slot.own : slot.alias) * std::log(uniform());
    }
};

// Payoff (33) with K = 0.5 and b = 1. The coarse path keeps each arrival on the toss of a coin.
static void wiener_hopf(int level, long samples) {
    const Mixture rise, fall;
    const int steps = 1 << level;
    measure([&] {
        double position = 0, supremum = 0;
        auto paid = [&] { return supremum < 1 ? std::max(std::exp(position) - 0.5, 0.0) : 0; };
        Pair pair{};
        for (int step = 1, kept = 0; step <= steps || kept < steps / 2; step++) {
            position += rise.draw(), supremum = std::max(supremum, position), position -= fall.draw();
            if (step == steps) pair.fine = paid();
            int coin = engine() & 1;
            kept += coin;
            if (kept == steps / 2 && coin) pair.coarse = paid();
        }
        return pair;
    }, samples);
}

int main(int argc, char** argv) {
    const std::map<std::string, std::function<void(int, long)>> jobs = {
        {"tsb", tsb},
        {"gbm_milstein", gbm_milstein},
        {"merton_euler", merton<false>},
        {"merton_milstein", merton<true>},
        {"wiener_hopf", wiener_hopf},
    };
    if (argc != 4 || !jobs.count(argv[1])) return std::fputs("usage: baseline JOB LEVEL SAMPLES\n", stderr), 2;
    jobs.at(argv[1])(std::atoi(argv[2]), std::atol(argv[3]));
}
