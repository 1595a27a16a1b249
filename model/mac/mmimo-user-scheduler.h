// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-allocation.h"
#include "ns3/object.h"

#include <unordered_map>

namespace ns3::mmimo
{

/**
 * \ingroup mmimo-mac
 * A user with something to send or to receive.
 */
struct Demand
{
    Candidate candidate;         ///< the scheduler fills in its subcarriers and weight
    double bitsPerSubcarrier{0}; ///< expected in this interval, from the mean gain
    uint32_t minSubcarriers{1};  ///< fewer would carry nothing
    /// More would spread its power too thinly. If that is less than the band, it shares none.
    uint32_t maxSubcarriers{MAX_SUBCARRIERS};
};

/**
 * \ingroup mmimo-mac
 * Chooses who is served on which subcarriers, in one direction of one cell.
 *
 * Users are taken in order of priority, in groups that share their subcarriers. A group gets no
 * more than its queues need while another is short, and what then remains is spread over all.
 * Users that the allocator keeps leaving out are in the end offered to it without the others.
 */
class UserScheduler : public Object
{
  public:
    static TypeId GetTypeId();

    /// Replaces the candidates. They cover the whole band, as far as the demands can use it.
    void Schedule(const std::vector<Demand>& demands,
                  uint32_t subcarriers,
                  uint32_t streams,
                  std::vector<Candidate>& candidates);

    /// Tells what became of a candidate: whether it got any power, and the bits that it was sent.
    void Notify(const Candidate& candidate, bool granted, double bits);

  protected:
    /// Is told of each candidate that got any power.
    virtual void OnGranted(const Candidate& candidate, double bits);

    /// How many times in a row a user was a candidate and got no power.
    uint32_t GetDeclines(uint32_t user) const;
    /// Is called once in each interval with demand, before the functions below.
    virtual void Begin(const std::vector<Demand>& demands);

    /// Higher goes first, and the lower user id among equals.
    virtual double GetPriority(const Demand& demand) = 0;

    /// Of the user's rate in the allocator's objective.
    virtual double GetWeight(const Demand& demand, uint32_t streams);

    /// Whether groups that want more than there is share it evenly, or the first takes all.
    virtual bool SharesEvenly() const;

    /// Whether users that the allocator keeps leaving out get an interval of their own.
    virtual bool PreventsStarvation() const;

  private:
    struct Group
    {
        size_t first{0}; ///< in m_order
        size_t end{0};
        uint32_t least{1};
        uint32_t need{1};
        bool narrow{false}; ///< whether it takes no more than its need
        uint32_t share{0};
    };

    /// What a user has been offered in vain since it was last served.
    struct Declines
    {
        uint32_t count{0};
        uint32_t subcarriers{0};
        bool offeredAlone{false};
    };

    void Rank(const std::vector<Demand>& demands, uint32_t subcarriers);
    void FormGroups(uint32_t subcarriers, uint32_t streams);
    void ShareBand(uint32_t subcarriers);

    std::unordered_map<uint32_t, Declines> m_declines;
    bool m_rescuing{false}; ///< whether the last candidates were starved users alone
    std::vector<std::pair<double, const Demand*>> m_order;
    std::vector<Group> m_groups;
};

} // namespace ns3::mmimo
