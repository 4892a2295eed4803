// SPDX-License-Identifier: GPL-2.0-only
/* Makes a radio an access point. */
#include <sodium.h>

#include "marasctl/host/netdev.h"
#include "marasctl/serve/program.h"
#include "marasctl/util/field.h"

/* Channels that do not overlap, and need no radar detection anywhere. */
static const unsigned int usual_channels[] = { 1, 6, 11, 36, 40, 44, 48 };
#define USUAL_LOW 3
#define USUAL_ALL (sizeof(usual_channels) / sizeof(*usual_channels))

static struct wifi_span radio_span(const struct wifi *wifi)
{
	return wifi->cell.span.width_mhz ? wifi->cell.span :
					   wifi_span_of(wifi->cell.mhz, 20);
}

static bool channel_is_free(struct serve *serve, json_t *status,
			    unsigned int mhz)
{
	struct wifi mesh;

	serve_for_each_port(port, serve)
		if (port->channel == wifi_channel_number(mhz))
			return false;
	field_for_each(interface, status, "interfaces") {
		int ifindex =
			(int)if_nametoindex(field_text(interface, "name"));

		if (!wifi_get(&mesh, ifindex) && mesh.cell.mhz &&
		    wifi_span_gap_mhz(radio_span(&mesh),
				      wifi_span_of(mhz, 20)) < 0)
			return false;
	}
	return true;
}

/* Every device has the 2.4 GHz band. The MAC address spreads nodes over its channels. */
int hostapd_choose_channel(struct serve *serve, struct serve_port *radio,
			   json_t *status, struct error *error)
{
	const struct wifi_channel *channel;
	struct wifi wifi;

	if (wifi_get(&wifi, radio->ifindex))
		return error_set(error, "cannot read the channels of %s",
				 radio->name);
	for (size_t i = 0; i < USUAL_ALL && !radio->channel; i++) {
		size_t place = i < USUAL_LOW ?
				       (i + wifi.link_address[5]) % USUAL_LOW :
				       i;

		channel = wifi_find_channel(&wifi.channels,
					    usual_channels[place]);
		if (channel && channel->may_start &&
		    channel_is_free(serve, status, channel->mhz))
			radio->channel = usual_channels[place];
	}
	if (!radio->channel)
		return error_set(
			error,
			"%s has no usual channel that is free of this node's other radios; give --channel",
			radio->name);
	channel = wifi_find_channel(&wifi.channels, radio->channel);
	if (!channel || !channel->may_start)
		return error_set(
			error,
			"%s may not be an access point on channel %u; choose another, or set the country with \"iw reg set\"",
			radio->name, radio->channel);
	return 0;
}

/* An access point has a carrier once it sends beacons. */
static bool hostapd_is_ready(const struct serve *serve,
			     const struct serve_port *radio)
{
	struct netdev netdev = netdev_get(radio->ifindex);

	return netdev.has_carrier && netdev.master == serve->bridge_ifindex;
}

/* The name is in hexadecimal, so it needs no quoting. */
static struct string hostapd_config(const struct serve *serve,
				    const struct serve_port *radio)
{
	char ssid[2 * WIFI_MAX_NAME + 1];

	sodium_bin2hex(ssid, sizeof(ssid), (const void *)serve->ssid,
		       strlen(serve->ssid));
	return string_format(
		"interface=%s\nbridge=%s\nssid2=%s\nutf8_ssid=1\n"
		"hw_mode=%c\nchannel=%u\nieee80211n=1\nwmm_enabled=1\n"
		"ap_isolate=1\nlogger_stdout_level=3\n%s%s\n",
		radio->name, serve->bridge, ssid,
		radio->channel > 14 ? 'a' : 'g', radio->channel,
		*serve->passphrase ?
			"wpa=2\nwpa_key_mgmt=WPA-PSK\nrsn_pairwise=CCMP\nwpa_passphrase=" :
			"",
		serve->passphrase);
}

int hostapd_start(const struct serve *serve, struct serve_port *radio,
		  struct error *error)
{
	struct string stem = string_format("hostapd-%s", radio->name);
	bool is_ready = false;

	if (program_start(serve, &radio->hostapd, stem.text,
			  json_pack("[s]", "hostapd"),
			  hostapd_config(serve, radio).text, error))
		return -1;
	poll_until((is_ready = hostapd_is_ready(serve, radio)) ||
			   !task_is_alive(radio->hostapd),
		   PROGRAM_START_MS);
	if (program_check(serve, radio->hostapd, "hostapd", stem.text, error))
		return -1;
	if (!is_ready)
		return error_set(
			error,
			"hostapd does not bring %s up; give another --channel",
			radio->name);
	return 0;
}
