// host STEPS CASE FOLDER [CASE FOLDER]...: a C++ program in the user's locale, which runs each case
// on a thread of its own. It prints only what the library returns.
#include <periblast.h>

#include <clocale>
#include <cstdio>
#include <future>
#include <memory>
#include <string>
#include <vector>

static std::string run(int steps, const char *path, const char *folder) {
    periblast_error error{};
    const std::unique_ptr<periblast_simulation, decltype(&periblast_free)> simulation(
        periblast_load_file(path, nullptr, &error), periblast_free);
    if (!simulation || !periblast_open_results(simulation.get(), folder, false, &error)) {
        return error.message;
    }
    while (steps-- > 0 && !periblast_finished(simulation.get()) &&
           periblast_step(simulation.get(), &error)) {
    }
    periblast_close_results(simulation.get(), &error);
    return error.message;
}

int main(int argc, char **argv) {
    std::setlocale(LC_ALL, "");
    std::vector<std::future<std::string>> runs;
    for (int i = 2; i + 1 < argc; i += 2) {
        runs.push_back(
            std::async(std::launch::async, run, std::stoi(argv[1]), argv[i], argv[i + 1]));
    }
    for (auto &message : runs) {
        std::printf("%.1f %s\n", 0.5, message.get().c_str());
    }
}
