// SPDX-License-Identifier: GPL-2.0-only
/* Checks a radio's driver and channel, and what else manages it. */
#include <libgen.h>

#include "marasctl/doctor/cell.h"
#include "marasctl/doctor/checks.h"
#include "marasctl/host/attribute.h"
#include "marasctl/host/manager.h"
#include "marasctl/host/rfkill.h"
#include "marasctl/join/steps.h"

static void check_managers(struct radio *radio)
{
	struct supplicant supplicant = supplicant_find(radio->name);
	struct string own_file = encryption_file(radio->wifi.ifindex);
	struct doctor *doctor = radio->doctor;

	if (network_manager_holds(radio->name)) {
		doctor_trouble(
			doctor, "network-manager",
			"NetworkManager holds %s; \"marasctl join\" would take it, and \"leave\" give it back",
			radio->name);
		doctor_cure(doctor, "nmcli device set %s managed no",
			    radio->word.text);
	} else if (supplicant.task.pid &&
		   strcmp(supplicant.file.text, own_file.text) != 0) {
		doctor_trouble(doctor, "wpa-supplicant",
			       "wpa_supplicant holds %s%s", radio->name,
			       supplicant.is_dedicated ?
				       "" :
				       ", and may serve other interfaces too");
		if (*supplicant.unit.text)
			doctor_cure(doctor, "systemctl stop %s",
				    quoted(supplicant.unit.text));
		else
			doctor_cure(doctor, "kill %d", supplicant.task.pid);
	}
}

static void check_rfkill(struct radio *radio)
{
	struct rfkill rfkill = rfkill_get(radio->name);

	if (rfkill.hard)
		doctor_trouble(
			radio->doctor, "rfkill-hard",
			"%s is turned off by a switch, a key or the firmware; no command can turn it on",
			radio->name);
	if (!rfkill.soft)
		return;
	doctor_trouble(radio->doctor, "rfkill", "%s is blocked by rfkill",
		       radio->name);
	doctor_cure(radio->doctor, "rfkill unblock %d", rfkill.index);
}

static void check_channel(struct radio *radio)
{
	unsigned int number = radio->doctor->channel;
	const struct wifi_channel *channel =
		wifi_find_channel(&radio->wifi.channels, number);

	if ((channel && channel->may_start) ||
	    (!number && radio_has_neighbours(radio)))
		return;
	if (number && !channel) {
		doctor_trouble(radio->doctor, "no-such-channel",
			       "%s has no channel %u", radio->name, number);
		return;
	}
	if (number)
		doctor_trouble(
			radio->doctor, "channel-forbidden",
			"the regulatory domain forbids %s a cell on channel %u; use another, or name the country that you are in",
			radio->name, number);
	else
		doctor_trouble(
			radio->doctor, "channel-forbidden",
			"the regulatory domain forbids %s a cell on every channel; name the country that you are in",
			radio->name);
	doctor_cure(radio->doctor, "iw reg set COUNTRY");
}

/* mac80211 saves power only as a station, and otherwise refuses to turn it off. */
static void check_power(struct radio *radio)
{
	if (!radio->wifi.saves_power ||
	    (radio->wifi.has_tx_status &&
	     radio->wifi.type != NL80211_IFTYPE_STATION))
		return;
	doctor_trouble(
		radio->doctor, "power-save",
		"%s saves power; some drivers then sleep through broadcasts",
		radio->name);
	doctor_cure(radio->doctor, "iw dev %s set power_save off",
		    radio->word.text);
}

static void check_driver(struct radio *radio)
{
	struct string driver = attribute_link(
		formatted("/sys/class/net/%s/device/driver", radio->name));
	const char *name = *driver.text ? basename(driver.text) : "unknown";

	if (!radio->wifi.can_ibss && !radio_has_neighbours(radio) &&
	    radio->wifi.type != NL80211_IFTYPE_MESH_POINT)
		doctor_trouble(
			radio->doctor, "no-ibss",
			"the driver of %s (%s) has no IBSS mode; %s",
			radio->name, name,
			radio->wifi.can_mesh ?
				"join with \"--link mesh\" here and on every other node, because all must agree" :
				"use another radio");
	if (!radio->wifi.has_tx_status)
		doctor_note(
			radio->doctor, "no-frame-reports",
			"the driver of %s (%s) reports no TX status, so no frame is salvaged, and broken links take seconds to notice",
			radio->name, name);
}

void check_radio(struct doctor *doctor, const char *interface)
{
	struct radio radio = {
		.doctor = doctor,
		.name = interface,
		.word = string_quote(interface),
	};

	if (wifi_get(&radio.wifi, if_nametoindex(interface)))
		return;
	check_driver(&radio);
	/* Nodes may also meet through an access point, which has no cell to check. */
	if (radio.wifi.type == NL80211_IFTYPE_AP)
		return;
	/* Whoever manages a radio that has neighbours has set it up for the mesh. */
	if (!radio_has_neighbours(&radio))
		check_managers(&radio);
	check_rfkill(&radio);
	check_channel(&radio);
	check_power(&radio);
	if (radio.wifi.type != NL80211_IFTYPE_STATION ||
	    !radio_has_neighbours(&radio))
		check_cell(&radio);
}
