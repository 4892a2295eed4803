// SPDX-License-Identifier: GPL-2.0-only
/* Reads nl80211's survey and station dumps, and ethtool's link speed. */
#include "marasd/linux/driver.h"

#include <errno.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>

#include "lib/os/nl80211.h"

/* For a radio that does not say where it is. This band's broadcasts are slowest. */
#define ASSUMED_MHZ 2412

struct station_dump {
	station_reader *read;
	void *context;
};

void radios_close(struct radios *radios)
{
	nl_socket_free(radios->socket);
	radios->socket = NULL;
}

static void radio_ask(struct radios *radios, uint32_t ifindex, int command,
		      int flags, netlink_reader *read, void *context)
{
	struct nl_msg *request;

	if (!radios->socket) {
		radios->socket = netlink_open(NETLINK_GENERIC);
		radios->family = netlink_family(radios->socket,
						NL80211_GENL_NAME);
	}
	request = netlink_generic(radios->family, 0, command, flags);
	if (request)
		nla_put_u32(request, NL80211_ATTR_IFINDEX, ifindex);
	/* The family gets a new number if cfg80211 is loaded again. */
	if (netlink_exchange(radios->socket, request, read, context) == -ENOENT)
		radios_close(radios);
}

static void interface_read(void *context, struct nlmsghdr *message)
{
	struct channel_reading *reading = context;

	reading->mhz = netlink_number(message, NL80211_ATTR_WIPHY_FREQ);
}

static void survey_read(void *context, struct nlmsghdr *message)
{
	struct nlattr *info = netlink_find(message, NL80211_ATTR_SURVEY_INFO);
	struct channel_reading *reading = context;

	if (!netlink_find_nested(info, NL80211_SURVEY_INFO_IN_USE) ||
	    !netlink_find_nested(info, NL80211_SURVEY_INFO_TIME_BUSY))
		return;
	reading->mhz = netlink_nested_number(info,
					     NL80211_SURVEY_INFO_FREQUENCY);
	reading->time_ms = netlink_nested_number(info,
						 NL80211_SURVEY_INFO_TIME);
	reading->busy_ms = netlink_nested_number(info,
						 NL80211_SURVEY_INFO_TIME_BUSY);
}

struct channel_reading radio_read_channel(struct radios *radios,
					  uint32_t ifindex)
{
	struct channel_reading reading = { 0 };

	radio_ask(radios, ifindex, NL80211_CMD_GET_SURVEY, NLM_F_DUMP,
		  survey_read, &reading);
	if (!reading.mhz)
		radio_ask(radios, ifindex, NL80211_CMD_GET_INTERFACE, 0,
			  interface_read, &reading);
	reading.mhz = reading.mhz ?: ASSUMED_MHZ;
	return reading;
}

static void station_read(void *context, struct nlmsghdr *message)
{
	struct nlattr *info = netlink_find(message, NL80211_ATTR_STA_INFO);
	struct nlattr *address = netlink_find(message, NL80211_ATTR_MAC);
	const struct station_dump *dump = context;
	struct station station;
	struct nlattr *rate;

	if (!info || !address || nla_len(address) != LINK_ADDRESS_LENGTH)
		return;
	rate = netlink_find_nested(info, NL80211_STA_INFO_TX_BITRATE);
	station = (struct station){
		.throughput_kbps = netlink_nested_number(
			info, NL80211_STA_INFO_EXPECTED_THROUGHPUT),
		.bitrate_kbps = 100 *
				netlink_nested_number(
					rate, NL80211_RATE_INFO_BITRATE32),
		.aggregates =
			netlink_find_nested(rate, NL80211_RATE_INFO_MCS) ||
			netlink_find_nested(rate, NL80211_RATE_INFO_VHT_MCS) ||
			netlink_find_nested(rate, NL80211_RATE_INFO_HE_MCS),
		.last_signal_dbm = (int8_t)netlink_nested_number(
			info, NL80211_STA_INFO_SIGNAL),
		.signal_dbm = (int8_t)netlink_nested_number(
			info, NL80211_STA_INFO_SIGNAL_AVG),
	};
	dump->read(dump->context, nla_data(address), &station);
}

void radio_read_stations(struct radios *radios, uint32_t ifindex,
			 station_reader *read, void *context)
{
	radio_ask(radios, ifindex, NL80211_CMD_GET_STATION, NLM_F_DUMP,
		  station_read, &(struct station_dump){ read, context });
}

static void backlog_read(void *context, struct nlmsghdr *message)
{
	struct nlattr *info = netlink_find(message, NL80211_ATTR_STA_INFO);
	struct nlattr *tids, *tid;
	unsigned int *packets = context;
	int left;

	tids = netlink_find_nested(info, NL80211_STA_INFO_TID_STATS);
	if (!tids)
		return;
	nla_for_each_nested(tid, tids, left)
		*packets += netlink_nested_number(
			netlink_find_nested(tid, NL80211_TID_STATS_TXQ_STATS),
			NL80211_TXQ_STATS_BACKLOG_PACKETS);
}

unsigned int radio_read_backlog(struct radios *radios, uint32_t ifindex)
{
	unsigned int packets = 0;

	radio_ask(radios, ifindex, NL80211_CMD_GET_STATION, NLM_F_DUMP,
		  backlog_read, &packets);
	return packets;
}

struct channel_reading wire_read_channel(int fd, const char *name)
{
	struct ethtool_cmd settings = { .cmd = ETHTOOL_GSET };
	struct ifreq request = { .ifr_data = (void *)&settings };
	struct channel_reading reading = { 0 };

	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", name);
	if (ioctl(fd, SIOCETHTOOL, &request) == 0 &&
	    ethtool_cmd_speed(&settings) <= UINT32_MAX / 1000)
		reading.wire_kbps = 1000 * ethtool_cmd_speed(&settings);
	return reading;
}
