// SPDX-License-Identifier: GPL-2.0-only
/*
 * Runs one case of tests/yardstick/run in ns-3, and prints its goodput in bit/s.
 * Nodes are given as "X,Y:X,Y...", and flows as "FROM,TO:FROM,TO...". With --chain,
 * each node sends through the next.
 */
#include <ns3/applications-module.h>
#include <ns3/core-module.h>
#include <ns3/internet-module.h>
#include <ns3/mobility-module.h>
#include <ns3/wifi-module.h>

using namespace ns3;

static const unsigned int payload_bytes = 1472, first_port = 20000;

struct trial {
	std::string standard, nodes, flows;
	unsigned int width_mhz = 20, rts_bytes = 65535;
	double rate = 0, warm_up_s = 0, duration_s = 0;
	bool is_chain = false, is_ideal = false;
};

static std::vector<std::pair<double, double>> read_pairs(
	const std::string &text)
{
	std::vector<std::pair<double, double>> pairs;
	std::istringstream words(text);
	double first, second;
	char mark;

	for (; words >> first >> mark >> second; words >> mark)
		pairs.emplace_back(first, second);
	return pairs;
}

static NodeContainer place_nodes(const trial &trial)
{
	Ptr<ListPositionAllocator> places =
		CreateObject<ListPositionAllocator>();
	MobilityHelper mobility;
	NodeContainer nodes;

	for (const auto &[x, y] : read_pairs(trial.nodes))
		places->Add(Vector(x, y, 0));
	nodes.Create(places->GetSize());
	mobility.SetPositionAllocator(places);
	mobility.Install(nodes);
	return nodes;
}

/* The lab's noise is -91 dBm, and it finds a preamble from 4 dB above that. */
static YansWifiPhyHelper make_phy(const trial &trial)
{
	unsigned int antennas = trial.standard == "802.11n" ? 2 : 1;
	YansWifiChannelHelper channel;
	YansWifiPhyHelper phy;

	channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
	channel.AddPropagationLoss("ns3::LogDistancePropagationLossModel",
				   "Exponent", DoubleValue(3), "ReferenceLoss",
				   DoubleValue(46.7));
	phy.SetChannel(channel.Create());
	phy.SetErrorRateModel("ns3::NistErrorRateModel");
	phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel",
				      "MinimumRssi", DoubleValue(-101));
	phy.Set("CcaSensitivity", DoubleValue(-87));
	phy.Set("TxPowerStart", DoubleValue(15));
	phy.Set("TxPowerEnd", DoubleValue(15));
	/* A second antenna gains 3 dB here, which the lab's signal includes. */
	phy.Set("RxNoiseFigure", DoubleValue(antennas == 2 ? 13 : 10));
	phy.Set("Antennas", UintegerValue(antennas));
	phy.Set("MaxSupportedTxSpatialStreams", UintegerValue(antennas));
	phy.Set("MaxSupportedRxSpatialStreams", UintegerValue(antennas));
	phy.Set("ChannelSettings",
		StringValue(trial.width_mhz == 40 ? "{38, 40, BAND_5GHZ, 0}" :
						    "{36, 20, BAND_5GHZ, 0}"));
	return phy;
}

static NetDeviceContainer add_radios(const trial &trial,
				     const NodeContainer &nodes)
{
	bool is_ht = trial.standard == "802.11n";
	const char *minstrel = is_ht ? "ns3::MinstrelHtWifiManager" :
				       "ns3::MinstrelWifiManager";
	WifiMacHelper mac;
	WifiHelper wifi;

	wifi.SetStandard(is_ht ? WIFI_STANDARD_80211n : WIFI_STANDARD_80211a);
	wifi.SetRemoteStationManager(
		trial.is_ideal ? "ns3::IdealWifiManager" : minstrel,
		"RtsCtsThreshold", UintegerValue(trial.rts_bytes));
	if (is_ht)
		wifi.ConfigHtOptions("ShortGuardIntervalSupported",
				     BooleanValue(true));
	mac.SetType("ns3::AdhocWifiMac", "QosSupported", BooleanValue(true));
	return wifi.Install(make_phy(trial), mac, nodes);
}

static Ipv4InterfaceContainer add_addresses(const trial &trial,
					    const NodeContainer &nodes)
{
	NetDeviceContainer radios = add_radios(trial, nodes);
	Ipv4InterfaceContainer interfaces;
	unsigned int last = nodes.GetN() - 1;

	InternetStackHelper().Install(nodes);
	interfaces =
		Ipv4AddressHelper("198.18.0.0", "255.255.0.0").Assign(radios);
	NeighborCacheHelper().PopulateNeighborCache();
	for (unsigned int i = 0; trial.is_chain && i + 1 < last; i++)
		Ipv4StaticRoutingHelper()
			.GetStaticRouting(interfaces.Get(i).first)
			->AddHostRouteTo(interfaces.GetAddress(last),
					 interfaces.GetAddress(i + 1), 1);
	return interfaces;
}

static ApplicationContainer add_flows(const trial &trial,
				      const NodeContainer &nodes)
{
	Ipv4InterfaceContainer interfaces = add_addresses(trial, nodes);
	ApplicationContainer sinks;

	for (const auto &[from, to] : read_pairs(trial.flows)) {
		InetSocketAddress address(interfaces.GetAddress(to),
					  first_port + sinks.GetN());
		OnOffHelper source("ns3::UdpSocketFactory", address);

		source.SetConstantRate(DataRate(trial.rate * 8 * payload_bytes),
				       payload_bytes);
		source.Install(nodes.Get(from))
			.Start(MilliSeconds(10 * sinks.GetN()));
		sinks.Add(PacketSinkHelper("ns3::UdpSocketFactory", address)
				  .Install(nodes.Get(to)));
	}
	return sinks;
}

static double bits_after(const ApplicationContainer &sinks, double seconds)
{
	double bits = 0;

	Simulator::Stop(Seconds(seconds));
	Simulator::Run();
	for (unsigned int i = 0; i < sinks.GetN(); i++)
		bits += 8.0 *
			DynamicCast<PacketSink>(sinks.Get(i))->GetTotalRx();
	return bits;
}

int main(int argc, char **argv)
{
	ApplicationContainer sinks;
	CommandLine flags;
	trial trial;
	double before;

	flags.AddValue("standard", "802.11a or 802.11n", trial.standard);
	flags.AddValue("width", "in MHz", trial.width_mhz);
	flags.AddValue("rts", "the threshold, in bytes", trial.rts_bytes);
	flags.AddValue("nodes", "their places, in metres", trial.nodes);
	flags.AddValue("flows", "their ends", trial.flows);
	flags.AddValue("chain", "relay through every node", trial.is_chain);
	flags.AddValue("ideal", "choose rates from the true SNR",
		       trial.is_ideal);
	flags.AddValue("rate", "each flow's packets a second", trial.rate);
	flags.AddValue("warm-up", "in seconds", trial.warm_up_s);
	flags.AddValue("duration", "in seconds", trial.duration_s);
	flags.Parse(argc, argv);

	sinks = add_flows(trial, place_nodes(trial));
	before = bits_after(sinks, trial.warm_up_s);
	printf("%.0f\n", (bits_after(sinks, trial.duration_s) - before) /
				 trial.duration_s);
	Simulator::Destroy();
	return 0;
}
