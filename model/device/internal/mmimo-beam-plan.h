// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-cell.h"
#include "mmimo-phy.h"

namespace ns3::mmimo
{

/// The beams of one cell in one direction of an interval, and the power that each one receives.
class BeamPlan
{
  public:
    /// One user's grant. Its values, one for each subcarrier, lie at the same place in every array.
    struct Service
    {
        Member* member{nullptr};
        Subcarriers run;
        size_t at{0};
        bool flat{true}; ///< whether all its subcarriers have the same power
        double pathGain{0};
        double noiseW{0};
        bool heard{false};     ///< whether its signal reached the receiver
        bool disturbed{false}; ///< whether any signal from outside the cell did
    };

    /// Services that share their subcarriers.
    struct Group
    {
        size_t first{0};
        size_t end{0};
    };

    BeamPlan(Phy& station, Direction direction);

    /// Forms the beams for the grants that have any power.
    void Form(const Cell& cell,
              const std::vector<Grant>& grants,
              uint32_t antennas,
              Precoder precoder);

    /// Computes signalW and clutterW for powers, from the estimates or from the real channel.
    void Receive(const std::vector<double>& sentW, bool expected);

    /// Computes outsideW, and what each service heard, from the signals that began at a time.
    void Listen(const Time& start);

    /// Adds what a user hears from other cells and radios. Tells whether it heard its own station.
    bool ListenAt(const Phy& user,
                  const Time& start,
                  Subcarriers run,
                  double* totalW,
                  bool& disturbed) const;

    std::vector<Service> services;
    std::vector<Group> groups;
    std::vector<BeamGroup> beams; ///< of each group
    std::vector<double> powerW;   ///< as granted
    std::vector<double> signalW;
    std::vector<double> clutterW; ///< noise, and the other streams of the cell
    std::vector<double> outsideW;

  private:
    void Regularise(const Group& group, BeamGroup& formed) const;
    void AddUplinkInterference(const Transmission& other);

    Phy& m_station;
    Medium& m_medium;
    Direction m_direction;
    std::vector<double> m_gains;
};

} // namespace ns3::mmimo
