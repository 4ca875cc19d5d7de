// An Oclgrind plugin that counts each launch's accesses to global memory. Oclgrind's own
// --inst-counts gives only totals, which cannot show a hub or a scattered store.
//
// It appends one line of JSON per launch to the file that ACCESS_COUNTS names. An atomic counts as
// a load. A warp is 32 consecutive work-items of a group, and the n-th stores of its work-items
// are taken to happen together. They cost one transaction per 32-byte sector that they touch.
#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <set>
#include <tuple>
#include <unordered_map>

#include <oclgrind/Context.h>
#include <oclgrind/KernelInvocation.h>
#include <oclgrind/Memory.h>
#include <oclgrind/Plugin.h>
#include <oclgrind/WorkItem.h>

using namespace oclgrind;

// Its header would need LLVM's.
namespace oclgrind {
class Kernel {
  public:
    const std::string &getName() const;
};
} // namespace oclgrind

class Accesses : public Plugin {
    static const size_t WARP = 32, SECTOR = 32;

    struct Item {
        size_t loads = 0, stores = 0;
    };
    struct Launch {
        size_t loads = 0, stored_bytes = 0, stored_sectors = 0, busiest_item = 0, busiest_group = 0;
    };

    Launch launch;
    std::unordered_map<const WorkItem *, Item> items;
    std::set<std::tuple<size_t, size_t, size_t>> sectors; // A warp, a store's number and a sector.
    Size3 group_size;

    static bool is_global(const Memory *memory) {
        return memory->getAddressSpace() == AddrSpaceGlobal;
    }

  public:
    using Plugin::Plugin;

    bool isThreadSafe() const override { return false; }

    void kernelBegin(const KernelInvocation *invocation) override {
        launch = {}, group_size = invocation->getLocalSize();
    }

    void memoryLoad(const Memory *memory, const WorkItem *item, size_t, size_t) override {
        if (is_global(memory))
            items[item].loads++;
    }

    void memoryAtomicLoad(const Memory *memory, const WorkItem *item, AtomicOp, size_t address,
                          size_t size) override {
        memoryLoad(memory, item, address, size);
    }

    void memoryStore(const Memory *memory, const WorkItem *item, size_t address, size_t size,
                     const uint8_t *) override {
        if (!is_global(memory))
            return;
        const Size3 id = item->getGlobalID();
        const size_t lane = id.x % group_size.x + id.y % group_size.y * group_size.x;
        const size_t number = items[item].stores++;
        for (size_t sector = address / SECTOR; sector <= (address + size - 1) / SECTOR; sector++)
            sectors.insert({lane / WARP, number, sector});
        launch.stored_bytes += size;
    }

    void workGroupComplete(const WorkGroup *) override {
        size_t in_group = 0;
        for (const auto &[_, item] : items) {
            launch.loads += item.loads, in_group += item.loads + item.stores;
            launch.busiest_item = std::max(launch.busiest_item, item.loads + item.stores);
        }
        launch.busiest_group = std::max(launch.busiest_group, in_group);
        launch.stored_sectors += sectors.size();
        items.clear(), sectors.clear();
    }

    void kernelEnd(const KernelInvocation *invocation) override {
        std::ofstream(std::getenv("ACCESS_COUNTS"), std::ios::app)
            << R"({"kernel": ")" << invocation->getKernel()->getName() << R"(", "loads": )"
            << launch.loads << R"(, "stored_bytes": )" << launch.stored_bytes
            << R"(, "stored_sectors": )" << launch.stored_sectors << R"(, "busiest_item": )"
            << launch.busiest_item << R"(, "busiest_group": )" << launch.busiest_group << "}\n";
    }
};

extern "C" void initializePlugins(Context *context) {
    context->registerPlugin(new Accesses(context));
}
