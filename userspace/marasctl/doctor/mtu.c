// SPDX-License-Identifier: GPL-2.0-only
/*
 * Checks an interface's MTU, and that packets of that size reach its neighbours.
 * A switch or a tunnel on the way may have a smaller one that nobody announces.
 */
#include <netinet/ip.h>

#include "lib/os/nl80211.h"
#include "marasctl/doctor/checks.h"
#include "marasctl/host/netdev.h"
#include "marasctl/host/ping.h"

#define PROBED_NEIGHBOURS 8
#define TRIES 3
#define TIMEOUT_MS 400
#define SMALL_BYTES 100

static bool size_passes(struct ping *ping, unsigned int size)
{
	ping->bytes = size;
	return !ping_run(ping, NULL) && ping->answered;
}

/* Returns the largest size that passes; or 0 if @size does, or small ones are lost too. */
static unsigned int find_limit(struct ping *ping, unsigned int size)
{
	unsigned int passes = SMALL_BYTES;

	for (int i = 0; i < TRIES; i++)
		if (size_passes(ping, size) || !size_passes(ping, SMALL_BYTES))
			return 0;
	while (passes + 1 < size) {
		unsigned int middle = (passes + size) / 2;

		if (size_passes(ping, middle))
			passes = middle;
		else
			size = middle;
	}
	return passes;
}

/* Returns whether there was something to report. */
static bool check_neighbour(struct doctor *doctor, const char *interface,
			    unsigned int mtu, json_t *neighbour)
{
	unsigned int theirs = field_integer(neighbour, "mtu"), limit;
	const char *name = field_text(neighbour, "address");
	bool is_less = theirs && theirs < mtu;
	struct ping ping = { .interface = interface,
			     .count = 1,
			     .wait_ms = TIMEOUT_MS };

	if (!address_parse(&ping.to, name))
		return false;
	limit = find_limit(&ping, is_less ? theirs : mtu);
	if (limit)
		doctor_trouble(
			doctor, "mtu-black-hole",
			"the MTU of %s is %u, but packets of over %u bytes to %s are lost; raise the MTU there and on the way, or lower it here",
			interface, mtu, limit, name);
	else if (is_less)
		doctor_note(
			doctor, "mtu-differs",
			"the MTU of %s is %u, but that of %s is %u, so this node sends nothing larger; give both ends the same",
			interface, mtu, name, theirs);
	if (limit >= MARAS_MIN_MTU)
		doctor_cure(doctor, "ip link set %s mtu %u", quoted(interface),
			    limit);
	return limit || is_less;
}

void check_mtu(struct doctor *doctor, const char *interface)
{
	int ifindex = (int)if_nametoindex(interface);
	unsigned int mtu = netdev_get(ifindex).mtu;
	int left = PROBED_NEIGHBOURS;

	if (mtu && mtu < MARAS_MIN_MTU) {
		doctor_trouble(
			doctor, "mtu",
			"the MTU of %s is %u, too little for IPv6 and for large control packets",
			interface, mtu);
		doctor_cure(doctor, "ip link set %s mtu 1500",
			    quoted(interface));
		return;
	}
	/* A radio receives any size, and a weak one loses large frames first. */
	if (!mtu || mtu > IP_MAXPACKET || nl80211_is_radio(ifindex) ||
	    *field_text(doctor_interface(doctor, interface), "radio_beneath"))
		return;
	field_for_each(neighbour, doctor->neighbours, "neighbours")
		if (field_is(neighbour, "interface", interface) &&
		    (!left-- ||
		     check_neighbour(doctor, interface, mtu, neighbour)))
			return;
}
