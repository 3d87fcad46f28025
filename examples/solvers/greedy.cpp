// An own solver as a command: reads an OR-Library file, and prints the winners of one greedy pass.
//
//   c++ -O2 -o greedy examples/solvers/greedy.cpp
//
//   methods:
//     greedy:
//       command: [./greedy, "{instance}"]

#include <algorithm>
#include <fstream>
#include <iostream>
#include <numeric>
#include <vector>

int main(int argc, char** argv) {
    if (argc != 2) {
        std::cerr << "usage: greedy INSTANCE\n";
        return 2;
    }

    // The counts of items and bids, each bid's price, then for each item a count and its bids, from 1.
    std::ifstream file(argv[1]);
    int n_items = 0, n_bids = 0;
    file >> n_items >> n_bids;
    std::vector<double> prices(n_bids);
    for (double& price : prices) file >> price;
    std::vector<std::vector<int>> bundles(n_bids);
    for (int item = 0, count = 0; item < n_items && file >> count; ++item)
        for (int bid = 0; count-- > 0 && file >> bid;) bundles.at(bid - 1).push_back(item);
    if (!file) {
        std::cerr << "cannot read " << argv[1] << "\n";
        return 2;
    }

    auto per_item = [&](int bid) { return prices[bid] / std::max<std::size_t>(bundles[bid].size(), 1); };
    std::vector<int> order(n_bids);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int one, int other) { return per_item(one) > per_item(other); });

    std::vector<bool> sold(n_items);
    for (int bid : order) {
        const auto& bundle = bundles[bid];
        if (prices[bid] <= 0 || std::any_of(bundle.begin(), bundle.end(), [&](int item) { return sold[item]; })) continue;
        for (int item : bundle) sold[item] = true;
        std::cout << bid + 1 << " ";
    }
    std::cout << "\n";
}
