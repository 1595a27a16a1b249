// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-stream-moves.h"

#include <cmath>

namespace ns3::mmimo
{

namespace
{

constexpr size_t NOBODY = Move::NOBODY;
constexpr size_t EVERYBODY = Move::EVERYBODY;
/// Of its subband's power, for a lead that cannot reach its ceiling.
constexpr double MOST_LEAD_SHARE = 0.9999;

/// The stream of a candidate, which must be at or after the given one.
template <typename Stream>
Stream*
Find(Stream* stream, size_t candidate)
{
    while (stream->candidate != candidate)
    {
        ++stream;
    }
    return stream;
}

/// The best few of some of a subband's candidates, best first.
class Shortlist
{
  public:
    /// Ranks the subband's streams from first to end.
    template <typename Merit>
    Shortlist(const Plan& plan,
              const PlannedSubband& subband,
              size_t first,
              size_t end,
              Merit merit)
        // Small subbands have the most local optima and the cheapest trials, so they get more
        // moves.
        : m_size(std::min(
              end - first,
              std::clamp<size_t>(100 / (subband.candidates * subband.candidates), 1, LONGEST)))
    {
        std::array<double, LONGEST> merits{};
        merits.fill(-std::numeric_limits<double>::infinity());
        m_candidates.fill(NOBODY);
        for (size_t i = subband.first + first; i < subband.first + end; ++i)
        {
            double value = merit(plan.streams[i]);
            size_t candidate = plan.streams[i].candidate;
            for (size_t place = 0; place < m_size; ++place)
            {
                if (value > merits[place] || m_candidates[place] == NOBODY)
                {
                    std::swap(value, merits[place]);
                    std::swap(candidate, m_candidates[place]);
                }
            }
        }
    }

    /// NOBODY beyond the end of the list.
    size_t operator[](size_t place) const
    {
        return m_candidates[place];
    }

    const size_t* begin() const
    {
        return m_candidates.data();
    }

    const size_t* end() const
    {
        return begin() + m_size;
    }

  private:
    static constexpr size_t LONGEST = 4;

    size_t m_size;
    std::array<size_t, LONGEST> m_candidates{};
};

} // namespace

StreamMover::StreamMover(const Request& request, uint32_t mostAntennas)
    : m_request(request),
      m_mostAntennas(mostAntennas)
{
}

size_t
StreamMover::MostStreams(const PlannedSubband& subband, uint32_t antennas) const
{
    const size_t most = std::min<size_t>(subband.candidates, m_request.maxStreams);
    return !HasNulls(m_request) ? most : std::min<size_t>(most, antennas);
}

double
StreamMover::EqualShareValue(const Plan& plan,
                             const PlannedStream& stream,
                             const PlannedSubband& subband,
                             size_t streams) const
{
    const PlannedLink& link = stream.link;
    // A subband without power is judged by the first that it would get.
    const double subbandW =
        subband.powerW > 0 ? subband.powerW : 1e-3 * plan.txPowerW / subband.subcarriers;
    const double powerW = subbandW / streams;
    const double dimensions = std::max(1.0, Dimensions(m_request, plan.antennas, streams));
    const double disturbanceW = link.noiseW + link.leak * (subbandW - powerW);
    return stream.Value(powerW * link.ArrayGain(dimensions) / (m_request.sinrGap * disturbanceW));
}

void
StreamMover::List(const Plan& plan, size_t index, std::vector<Move>& moves) const
{
    const PlannedSubband& subband = plan.subbands[index];
    const size_t most = MostStreams(subband, m_mostAntennas);
    const Shortlist weakest(plan, subband, 0, subband.served, [](const PlannedStream& stream) {
        return stream.price * stream.powerW - stream.Value(stream.powerW / stream.floorW);
    });
    const Shortlist outsiders(plan,
                              subband,
                              subband.served,
                              subband.candidates,
                              [&](const auto& stream) {
                                  return EqualShareValue(plan, stream, subband, subband.served + 1);
                              });
    const Shortlist singleStreams(plan, subband, 0, subband.candidates, [&](const auto& stream) {
        return EqualShareValue(plan, stream, subband, 1);
    });
    const auto offer = [&moves](bool sensible, const Move& move) {
        if (sensible)
        {
            moves.push_back(move);
        }
    };

    for (const size_t drop : weakest)
    {
        offer(subband.served > 2, {index, drop, NOBODY});
    }
    for (const size_t add : outsiders)
    {
        offer(subband.served < most, {index, NOBODY, add});
        for (const size_t drop : weakest)
        {
            offer(subband.served > 1, {index, drop, add});
        }
    }
    // One stream is free of interference, so it is a peak of its own, far from the others.
    for (const size_t add : singleStreams)
    {
        offer(subband.served > 1 || add != weakest[0], {index, EVERYBODY, add});
    }
    offer(subband.served == 1 && most > 1 && outsiders[1] != NOBODY,
          {index, EVERYBODY, outsiders[0], NOBODY, outsiders[1]});
    offer(subband.served + 1 < most, {index, NOBODY, EVERYBODY});
    if (most > 1)
    {
        ListLeads(plan, index, moves);
    }
}

void
StreamMover::ListLeads(const Plan& plan, size_t index, std::vector<Move>& moves) const
{
    const PlannedSubband& subband = plan.subbands[index];
    const size_t most = MostStreams(subband, m_mostAntennas);
    const PlannedStream* const streams = &plan.streams[subband.first];
    // A large plan tries only the streams that it has, or the next one beside a single stream.
    const size_t choices =
        plan.IsSmall() ? subband.candidates : std::max<size_t>(subband.served, 2);
    for (size_t i = 0; i < choices && (plan.IsSmall() || subband.served <= 3); ++i)
    {
        // Without interference the start does not matter, but a pair may need another antenna.
        if (std::isinf(streams[i].ceilingSinr) || (streams[i].link.leak == 0 && subband.served > 1))
        {
            continue;
        }
        const size_t lead = streams[i].candidate;
        for (size_t j = 0; j < choices; ++j)
        {
            if (j == i)
            {
                continue;
            }
            moves.push_back({index, EVERYBODY, streams[j].candidate, lead});
            for (size_t k = 0; k < j && most > 2; ++k)
            {
                if (k != i)
                {
                    moves.push_back(
                        {index, EVERYBODY, streams[j].candidate, lead, streams[k].candidate});
                }
            }
        }
    }
}

void
StreamMover::Apply(const Move& move, Plan& plan, PlannedSubband& subband) const
{
    PlannedStream* const streams = &plan.streams[subband.first];
    if (move.drop == EVERYBODY)
    {
        subband.served = 0;
    }
    else if (move.drop != NOBODY)
    {
        std::swap(*Find(streams, move.drop), streams[--subband.served]);
    }
    for (const size_t add : {move.add, move.lead, move.alsoAdd})
    {
        if (add == EVERYBODY)
        {
            subband.served = MostStreams(subband, m_mostAntennas);
        }
        else if (add != NOBODY)
        {
            std::swap(*Find(streams, add), streams[subband.served++]);
        }
    }

    double leadW = 0;
    if (move.lead != NOBODY)
    {
        const Ceiling ceiling =
            CeilingOf(m_request, *Find(streams, move.lead), plan.antennas, subband.served);
        leadW = std::min(ceiling.PowerW(subband.powerW), MOST_LEAD_SHARE * subband.powerW);
    }
    const double otherW =
        (subband.powerW - leadW) / (subband.served - (move.lead == NOBODY ? 0.0 : 1.0));
    for (size_t i = 0; i < subband.candidates; ++i)
    {
        PlannedStream& stream = streams[i];
        stream.powerW = stream.candidate == move.lead ? leadW : i < subband.served ? otherW : 0;
        stream.worth = stream.weight;
    }
}

} // namespace ns3::mmimo
