// SPDX-License-Identifier: GPL-2.0-only
#pragma once

namespace ns3::mmimo
{

/**
 * Stands in for a draw that changes in every interval with one that seldom changes, by
 * send-on-delta sampling. The load is held until the energy that it has taken strays from the true
 * draw's by a tolerance. It then becomes the true mean since the last change, plus what is owed
 * over as long a time. Under a stationary draw, the times between changes grow geometrically.
 */
class SteadyLoad
{
  public:
    explicit SteadyLoad(double toleranceJ);

    /// Takes the true draw from now on, and gives the load to hold for it.
    double Follow(double energyJ, double nowS, double durationS);

    /// Ends the load, as when no draw has followed the last.
    void Stop(double nowS);

    /// The true draws up to the end of the last, less what the load has taken up to now.
    double GetOwedJ(double nowS) const;

  private:
    void Hold(double loadW, double nowS, double comingJ);

    double m_toleranceJ;
    double m_loadW{0};
    double m_sinceS{0};   ///< the last change
    double m_oldDebtJ{0}; ///< owed for the draws before it
    double m_drawnJ{0};   ///< by the draws since
};

} // namespace ns3::mmimo
