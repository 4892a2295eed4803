// SPDX-License-Identifier: GPL-2.0-only
/* Checks a radio's driver, channel and cell, and what else manages it. */
#include <libgen.h>

#include "marasctl/doctor/checks.h"
#include "marasctl/host/attribute.h"
#include "marasctl/host/manager.h"
#include "marasctl/host/rfkill.h"
#include "marasctl/host/wifi.h"
#include "marasctl/join/name.h"

struct radio {
	struct doctor *doctor;
	const char *name;
	struct string word;
	struct wifi wifi;
	/* A daemon or a join uses it. */
	bool is_in_use;
};

static void check_managers(struct radio *radio)
{
	struct supplicant supplicant = supplicant_find(radio->name);
	struct doctor *doctor = radio->doctor;

	if (network_manager_holds(radio->name)) {
		doctor_trouble(
			doctor, "network-manager",
			"NetworkManager holds %s; \"marasctl join\" would take it, and \"leave\" give it back",
			radio->name);
		doctor_cure(doctor, "nmcli device set %s managed no",
			    radio->word.text);
	} else if (supplicant.task.pid) {
		doctor_trouble(doctor, "wpa-supplicant",
			       "wpa_supplicant holds %s%s", radio->name,
			       supplicant.is_dedicated ?
				       "" :
				       ", and may serve other interfaces too");
		if (*supplicant.unit)
			doctor_cure(doctor, "systemctl stop %s",
				    quoted(supplicant.unit));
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
	const struct wifi_channel *channel = wifi_find_channel(&radio->wifi,
							       number);

	if (channel && channel->may_start)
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

static void cure_by_entering(struct radio *radio, const struct wifi_cell *cell)
{
	doctor_cure(radio->doctor, "iw dev %s ibss join %s %u fixed-freq %s",
		    radio->word.text, quoted(cell->name), cell->mhz,
		    wifi_format_bssid(cell->bssid).text);
}

/* Every node agrees on this order, so that two cells do not just swap. */
static bool cell_is_better(const struct wifi_cell *a, const struct wifi_cell *b)
{
	uint8_t derived[6];
	bool a_is_derived, b_is_derived;

	name_bssid(a->name, derived);
	a_is_derived = memcmp(a->bssid, derived, sizeof(derived)) == 0;
	b_is_derived = memcmp(b->bssid, derived, sizeof(derived)) == 0;
	if (a_is_derived != b_is_derived)
		return a_is_derived;
	if (a->mhz != b->mhz)
		return a->mhz < b->mhz;
	return memcmp(a->bssid, b->bssid, sizeof(a->bssid)) < 0;
}

/* A scan takes the radio off its channel, so a node with neighbours avoids it. */
static void cells_gather(struct radio *radio, struct wifi_cells *found)
{
	struct doctor *doctor = radio->doctor;
	json_t *list = json_object_get(doctor->neighbours, "neighbours");

	if ((!doctor->must_scan && json_array_size(list)) ||
	    wifi_scan(&radio->wifi, found))
		wifi_list_cells(radio->wifi.ifindex, found);
}

static void check_split(struct radio *radio)
{
	const struct wifi_cell *own = &radio->wifi.cell, *other = NULL;
	struct wifi_cells found;
	bool should_move;

	cells_gather(radio, &found);
	for (size_t i = 0; i < found.count; i++) {
		const struct wifi_cell *cell = &found.cells[i];

		if (strcmp(cell->name, own->name) == 0 &&
		    (cell_is_better(cell, own) || cell_is_better(own, cell)) &&
		    (!other || cell_is_better(cell, other)))
			other = cell;
	}
	if (!other)
		return;
	should_move = cell_is_better(other, own);
	doctor_trouble(
		radio->doctor, "split-cell",
		"the mesh is split: %s is in %s on channel %u, and sees %s on channel %u under the same name%s",
		radio->name, wifi_format_bssid(own->bssid).text,
		wifi_channel_number(own->mhz),
		wifi_format_bssid(other->bssid).text,
		wifi_channel_number(other->mhz),
		should_move ?
			"" :
			"; that one should move, so run \"marasctl doctor --scan\" on its nodes");
	if (!should_move)
		return;
	doctor_cure(radio->doctor, "iw dev %s ibss leave", radio->word.text);
	cure_by_entering(radio, other);
}

static void check_cell(struct radio *radio)
{
	struct doctor *doctor = radio->doctor;

	if (radio->wifi.cell.mhz) {
		check_split(radio);
		return;
	}
	if (!radio->is_in_use)
		return;
	doctor_trouble(doctor, "no-cell", "%s is in no IBSS cell", radio->name);
	if (doctor->record.name) {
		doctor_cure_by_joining(doctor, NULL);
		return;
	}
	doctor_cure(doctor, "ip link set %s down", radio->word.text);
	doctor_cure(doctor, "iw dev %s set type ibss", radio->word.text);
	doctor_cure(doctor, "ip link set %s up", radio->word.text);
	doctor_cure(doctor, "iw dev %s ibss join NAME 2412 fixed-freq",
		    radio->word.text);
}

static void check_mesh_point(struct radio *radio)
{
	if (!wifi_mesh_forwards(radio->wifi.ifindex))
		return;
	doctor_trouble(
		radio->doctor, "mesh-forwarding",
		"802.11s relays frames on %s by itself, so far nodes look like neighbours",
		radio->name);
	doctor_cure(radio->doctor, "iw dev %s set mesh_param mesh_fwding 0",
		    radio->word.text);
}

static void check_driver(struct radio *radio)
{
	struct string driver = attribute_link(
		formatted("/sys/class/net/%s/device/driver", radio->name));
	const char *name = *driver.text ? basename(driver.text) : "unknown";

	if (!radio->wifi.can_ibss &&
	    radio->wifi.type != NL80211_IFTYPE_MESH_POINT) {
		doctor_trouble(
			radio->doctor, "no-ibss",
			"the driver of %s (%s) has no IBSS mode; %s",
			radio->name, name,
			radio->wifi.can_mesh ?
				"marasd also runs over 802.11s, if all nodes use that" :
				"use another radio");
		if (radio->wifi.can_mesh)
			doctor_cure(
				radio->doctor,
				"ip link set %1$s down && iw dev %1$s set type mp && ip link set %1$s up && iw dev %1$s mesh join NAME freq 2412 mesh_fwding=0",
				radio->word.text);
	}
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
		.is_in_use = doctor->status || doctor->record.name,
	};

	if (wifi_get(&radio.wifi, if_nametoindex(interface)))
		return;
	check_driver(&radio);
	/* Nodes may also meet through an access point, which is not ours to judge. */
	if (radio.wifi.type == NL80211_IFTYPE_AP)
		return;
	check_managers(&radio);
	check_rfkill(&radio);
	check_channel(&radio);
	check_power(&radio);
	if (radio.wifi.type == NL80211_IFTYPE_MESH_POINT)
		check_mesh_point(&radio);
	else if (radio.wifi.can_ibss)
		check_cell(&radio);
}
