// SPDX-License-Identifier: GPL-2.0-only

#include "model/mac/internal/mmimo-user-queue.h"
#include "test/device/ip-cell.h"
#include "test/notes.h"

#include "ns3/mmimo-schedulers.h"
#include "ns3/udp-socket-factory.h"

#include <deque>

using namespace ns3;
using namespace ns3::mmimo;
using boost::test_tools::tolerance;
using test::CheckRefused;

namespace
{

constexpr uint8_t EF = 46;
constexpr uint8_t AF41 = 34;

/// Eight users at 600 m, with flows whose packets are marked.
struct MarkedCell : test::IpCell
{
    struct Marked
    {
        uint32_t bytes{0};
        Time gap;
        Ptr<Socket> socket;
        std::map<uint64_t, Time> onTheWay{};
        std::vector<double> delaysS{};
    };

    std::deque<Marked> marked;

    /// Fills the cell with TCP in one direction.
    void Overload(bool up, const std::string& scheduler = "Qos")
    {
        helper.SetScheduler("ns3::mmimo::" + scheduler + "Scheduler");
        Install(std::vector<double>(8, 600));
        Address();
        for (uint32_t user = 1; user <= 8; ++user)
        {
            up ? AddTcp(user, 0) : AddTcp(0, user);
        }
    }

    /// Gives the socket, for the caller to mark.
    Socket& Add(bool up, uint32_t user, uint32_t bytes, const Time& gap)
    {
        const auto open = [&](uint32_t node) {
            return Socket::CreateSocket(nodes.Get(node), UdpSocketFactory::GetTypeId());
        };
        const auto port = static_cast<uint16_t>(5000 + marked.size());
        Marked& flow = marked.emplace_back(Marked{bytes, gap, open(up ? user : 0)});
        flow.socket->Connect(InetSocketAddress(ip.GetAddress(up ? 0 : user), port));
        const Ptr<Socket> sink = open(up ? 0 : user);
        sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), port));
        sink->SetRecvCallback(Callback<void, Ptr<Socket>>([&flow](const Ptr<Socket>& socket) {
            const auto sent = flow.onTheWay.extract(socket->Recv()->GetUid());
            flow.delaysS.push_back((Simulator::Now() - sent.mapped()).GetSeconds());
        }));
        Simulator::ScheduleWithContext(up ? user : 0,
                                       MicroSeconds(500 + 1300 * user),
                                       &MarkedCell::Send,
                                       &flow);
        return *flow.socket;
    }

    static void Send(Marked* flow)
    {
        const auto packet = Create<Packet>(flow->bytes);
        flow->onTheWay[packet->GetUid()] = Simulator::Now();
        flow->socket->Send(packet);
        Simulator::Schedule(flow->gap, &MarkedCell::Send, flow);
    }

    /// Of a flow's packets, with those that are still on their way.
    double GetLongestDelayS(size_t index) const
    {
        const Marked& flow = marked[index];
        double longestS = flow.onTheWay.empty()
                              ? 0
                              : (Simulator::Now() - flow.onTheWay.begin()->second).GetSeconds();
        for (const double delayS : flow.delaysS)
        {
            longestS = std::max(longestS, delayS);
        }
        return longestS;
    }

    double GetMarkedBps(size_t index) const
    {
        return 8.0 * marked[index].bytes * static_cast<double>(marked[index].delaysS.size()) /
               Simulator::Now().GetSeconds();
    }

    double GetBulkBps() const
    {
        double sum = 0;
        for (size_t flow = 0; flow < 8; ++flow)
        {
            sum += GetGoodputBps(flow);
        }
        return sum;
    }
};

/// Remembers the classes that it is shown.
class WatchingScheduler : public UserScheduler
{
  public:
    std::vector<ClassDemand> seen;

  private:
    double GetPriority(const Demand& demand) override
    {
        seen.insert(seen.end(), demand.classes.begin(), demand.classes.end());
        return 0;
    }
};

} // namespace

BOOST_AUTO_TEST_SUITE(TrafficClasses)

BOOST_AUTO_TEST_CASE(VoiceKeepsItsBudgetUnderBulkTcp)
{
    for (const bool up : {false, true})
    {
        for (const std::string link : {"shannon", "nr"})
        {
            std::array<double, 2> bulkBps{};
            for (const bool classified : {false, true})
            {
                MarkedCell cell;
                cell.helper.SetStationAttribute("Link", StringValue(link));
                if (classified)
                {
                    cell.helper.AddTrafficClass({{EF}, {5}, 1, MilliSeconds(10)});
                }
                cell.Overload(up);
                cell.Add(up, 1, 172, MilliSeconds(20)).SetIpTos(EF << 2);
                cell.Add(up, 2, 172, MilliSeconds(20)).SetPriority(5);
                cell.RunUntil(1);
                for (const size_t flow : {0U, 1U})
                {
                    const double longestS = cell.GetLongestDelayS(flow);
                    BOOST_TEST((classified ? longestS < 0.01 : longestS > 0.1),
                               link << (up ? " up: " : " down: ") << longestS);
                }
                bulkBps.at(classified ? 1 : 0) = cell.GetBulkBps();
            }
            BOOST_TEST(bulkBps[1] > 0.95 * bulkBps[0]);
        }
    }
}

BOOST_AUTO_TEST_CASE(AGuaranteedRateIsMetAndIsNotAllThatAFloodWouldTake)
{
    // An even share is under 8 Mbit/s in the downlink, and under 1.3 Mbit/s in the uplink.
    for (const auto& [up, rateBps] : {std::pair(false, 20e6), std::pair(true, 3e6)})
    {
        MarkedCell cell;
        cell.helper.AddTrafficClass(
            {{AF41}, {}, 1, Time(), DataRate(static_cast<uint64_t>(rateBps))});
        cell.Overload(up);
        cell.Add(up, 1, 1400, Seconds(1400 * 8 / (2 * rateBps))).SetIpTos(AF41 << 2);
        cell.RunUntil(2);

        // The rate counts 42 bytes of headers, and the bucket starts with a tenth of a second.
        BOOST_TEST(cell.GetMarkedBps(0) * 1442 / 1400 > rateBps);
        BOOST_TEST(cell.GetMarkedBps(0) * 1442 / 1400 < rateBps * 2.1 / 2);
    }
}

BOOST_FIXTURE_TEST_CASE(TheHigherPriorityWinsWhenNotAllCanBeMet, MarkedCell)
{
    helper.AddTrafficClass({{AF41}, {}, 2, MilliSeconds(20)});
    helper.AddTrafficClass({{EF}, {}, 1, MilliSeconds(20)});
    Overload(false);
    Add(false, 1, 1400, MicroSeconds(150)).SetIpTos(AF41 << 2);
    Add(false, 2, 1400, MicroSeconds(400)).SetIpTos(EF << 2);
    RunUntil(0.5);
    BOOST_TEST(GetLongestDelayS(0) > 0.1);
    BOOST_TEST(GetLongestDelayS(1) < 0.02);
}

BOOST_FIXTURE_TEST_CASE(AUsersOwnSchedulerSeesTheClasses, MarkedCell)
{
    const auto scheduler = CreateObject<WatchingScheduler>();
    helper.AddTrafficClass({{EF}, {}, 7, MilliSeconds(10)});
    helper.SetStationAttribute("Scheduler", PointerValue(scheduler));
    const test::Notes notes;
    Install({600});
    Address();
    Add(false, 1, 172, Seconds(1)).SetIpTos(EF << 2);
    RunUntil(0.01);
    BOOST_TEST_REQUIRE(scheduler->seen.size() == 1U);
    BOOST_TEST(scheduler->seen[0].trafficClass->priority == 7U);
    BOOST_TEST(scheduler->seen[0].queuedBits == 8 * (172 + 8 + 20 + 14));
    BOOST_TEST(scheduler->seen[0].waitS == 0.2e-3, tolerance(1e-9));

    // The uplink still has round robin.
    BOOST_TEST(notes.Mention("QosScheduler"));
}

BOOST_FIXTURE_TEST_CASE(BadClassesAreRefused, MarkedCell)
{
    CheckRefused([&] { helper.AddTrafficClass({}); }, {"dscps", "socketPriorities"});
    CheckRefused([&] { helper.AddTrafficClass({{0xB8}}); }, {"DSCP", "184", "63"});
    CheckRefused([&] { helper.AddTrafficClass({{EF}, {}, 1, Seconds(-1)}); }, {"delayBudget"});
    helper.AddTrafficClass({{EF}});
    CheckRefused([&] { helper.AddTrafficClass({{EF}}); }, {"DSCP 46", "twice"});
    Install({600});
    CheckRefused([&] { helper.AddTrafficClass({{AF41}}); }, {"before"});

    NetworkHelper other;
    other.SetChannel(helper.GetChannel());
    const NodeContainer late(1);
    MobilityHelper().Install(late);
    CheckRefused([&] { NetworkHelper::Attach(other.InstallUsers(late), devices.Get(0)); },
                 {"different traffic classes"});
}

BOOST_FIXTURE_TEST_CASE(AFloodEarnsNoCreditFromFailuresOrAShortBudget, test::FreshSimulator)
{
    UserQueue queue;
    queue.SetClasses({{{EF}, {}, 1, MicroSeconds(500), DataRate("100kbps")}});
    queue.Push({Create<Packet>(10000), {}, {}, 0, 1});
    for (int interval = 0; interval < 5; ++interval)
    {
        queue.Advance(1e-3);
        BOOST_TEST(queue.DescribeClasses().at(0).credit == (interval == 0 ? 1 : 0));
        Flow::Ranges failed;
        queue.Take(1000U << interval, failed);
        queue.PutBack(failed);
    }
}

BOOST_AUTO_TEST_SUITE_END()
