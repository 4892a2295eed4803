// SPDX-License-Identifier: GPL-2.0-only
/* Puts a radio in the mesh's cell, on the widest channel that it can have. */
#include <string.h>

#include "lib/os/netlink.h"
#include "marasctl/join/name.h"
#include "marasctl/join/steps.h"

#define CELL_TIMEOUT_MS 20000
/* wpa_supplicant goes on trying a width that the kernel refuses. */
#define SUPPLICANT_TIMEOUT_MS 10000
#define LOWEST_OFDM_KBPS 6000

/* The 5 GHz band lacks 802.11b's rates, and has 6 Mbit/s as its lowest. */
static unsigned int broadcast_kbps(const struct plan *plan,
				   const struct plan_interface *radio)
{
	unsigned int kbps = plan->broadcast_kbps;
	bool is_80211b = kbps < LOWEST_OFDM_KBPS || kbps == 11000;

	return is_80211b && wifi_is_5ghz(radio->mhz) ? LOWEST_OFDM_KBPS : kbps;
}

static struct wifi_cell cell_plan(const struct plan *plan,
				  const struct plan_interface *radio)
{
	struct wifi_cell cell = {
		.link = plan->link,
		.is_encrypted = plan_is_encrypted(plan),
		.mhz = radio->mhz,
		.span = wifi_span_of(radio->mhz, radio->max_width_mhz),
		.broadcast_kbps = broadcast_kbps(plan, radio),
	};

	memcpy(cell.name, plan->name, sizeof(cell.name));
	name_bssid(plan->name, cell.is_encrypted, cell.bssid);
	return cell;
}

static bool cell_is_entered(const struct plan_interface *radio,
			    struct wifi *wifi)
{
	return wifi_get(wifi, radio->ifindex) || wifi->cell.mhz;
}

/* The attempts return 0 once the radio is in the cell, 1 to try narrower, or -1. */
static int attempt_open(const struct plan_interface *radio,
			const struct wifi_cell *cell, struct wifi *wifi,
			struct error *error)
{
	int result = wifi_join(radio->ifindex, cell);

	if (result) {
		error_set(
			error,
			"%s cannot enter the cell: %s; see \"marasctl doctor %s\"",
			radio->name, netlink_strerror(result), radio->name);
		return 1;
	}
	poll_until(cell_is_entered(radio, wifi), CELL_TIMEOUT_MS);
	if (wifi->cell.mhz)
		return 0;
	return error_set(error, "%s did not enter the cell; see \"dmesg\"",
			 radio->name);
}

static int attempt_encrypted(struct join *join,
			     const struct plan_interface *radio,
			     const struct wifi_cell *cell, struct wifi *wifi,
			     struct error *error)
{
	struct task task;

	if (encryption_start(join, radio, cell, &task, error))
		return -1;
	poll_until(cell_is_entered(radio, wifi) || !task_is_alive(task),
		   SUPPLICANT_TIMEOUT_MS);
	/* To make room for a wide channel, wpa_supplicant may move to the next one. */
	if (wifi->cell.mhz == cell->mhz)
		return 0;
	encryption_explain_exit(radio->ifindex, error);
	error_prefix(error, "wpa_supplicant did not put %s in the cell: ",
		     radio->name);
	if (!task_is_alive(task) || encryption_stop(radio->ifindex, error))
		return -1;
	return 1;
}

/* Narrows the channel, and then drops the broadcast rate. False if neither is left. */
static bool cell_reduce(struct wifi_cell *cell)
{
	if (cell->span.width_mhz)
		cell->span = wifi_span_narrow(cell->mhz, cell->span);
	else if (cell->broadcast_kbps && !cell->is_encrypted)
		cell->broadcast_kbps = 0;
	else
		return false;
	return true;
}

static void cell_report(const struct plan *plan,
			const struct plan_interface *radio,
			const struct wifi_cell *wanted,
			const struct wifi_cell *got)
{
	unsigned int width_mhz = plan->width_mhz ?: wanted->span.width_mhz;
	bool is_ibss = wanted->link == WIFI_IBSS;

	printf("%s is in the %s \"%s\"", radio->name,
	       is_ibss ? "cell" : "802.11s mesh", wanted->name);
	if (is_ibss)
		printf(", BSSID %s,", wifi_format_bssid(got->bssid).text);
	printf(" on channel %u, %s, %s\n", wifi_channel_number(got->mhz),
	       wifi_width_describe(got->span.width_mhz),
	       !wanted->is_encrypted ? "not encrypted" :
	       is_ibss		     ? "encrypted (RSN)" :
				       "encrypted (SAE)");
	if (width_mhz > (got->span.width_mhz ?: 20))
		printf("%s cannot have %u MHz on that channel, so it took less\n",
		       radio->name, width_mhz);
	if (is_ibss && memcmp(got->bssid, wanted->bssid, sizeof(got->bssid)))
		puts("the driver ignored the BSSID, so the mesh may split; see \"marasctl doctor\"");
}

int cell_tune(struct join *join, struct plan_interface *radio,
	      struct error *error)
{
	unsigned int kbps = broadcast_kbps(&join->plan, radio);
	int result = 0;

	if (join->plan.link == WIFI_MESH)
		result = wifi_set_bare_mesh(radio->ifindex);
	if (result)
		return error_set(
			error,
			"cannot turn off 802.11s's own routing on %s: %s; try \"--link ibss\" on every node",
			radio->name, netlink_strerror(result));
	result = wifi_set_broadcast_rate(radio->ifindex, kbps);
	if (result)
		printf("%s cannot be set to broadcast at %g Mbit/s, so its driver picks the rate: %s\n",
		       radio->name, kbps / 1000.0, netlink_strerror(result));
	else
		printf("%s broadcasts at %g Mbit/s\n", radio->name,
		       kbps / 1000.0);
	return 0;
}

int cell_enter(struct join *join, struct plan_interface *radio,
	       struct error *error)
{
	struct wifi_cell wanted = cell_plan(&join->plan, radio), cell = wanted;
	struct wifi wifi;
	int result;

	do {
		if (cell.is_encrypted)
			result = attempt_encrypted(join, radio, &cell, &wifi,
						   error);
		else
			result = attempt_open(radio, &cell, &wifi, error);
	} while (result > 0 && cell_reduce(&cell));
	if (result)
		return -1;
	cell_report(&join->plan, radio, &wanted, &wifi.cell);
	return cell_tune(join, radio, error);
}

int join_enter_cells(struct join *join, struct error *error)
{
	plan_for_each_interface(interface, &join->plan) {
		if (interface->is_radio && cell_enter(join, interface, error))
			return -1;
		if (!interface->is_radio && plan_is_encrypted(&join->plan))
			printf("%s is no radio, so the passphrase does not encrypt it\n",
			       interface->name);
	}
	return 0;
}
