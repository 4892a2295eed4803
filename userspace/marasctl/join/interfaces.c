// SPDX-License-Identifier: GPL-2.0-only
/* Takes the interfaces of a join. Whatever is no radio is treated as a cable. */
#include <errno.h>
#include <string.h>

#include "lib/os/nl80211.h"
#include "marasctl/host/netdev.h"
#include "marasctl/join/steps.h"

static int interface_check(struct join *join, struct plan_interface *interface,
			   struct error *error)
{
	const char *name = interface->name;
	struct netdev netdev;

	interface->ifindex = if_nametoindex(name);
	if (!interface->ifindex)
		return error_set(
			error,
			"there is no interface %s; \"iw dev\" lists the radios, and \"ip link\" the rest",
			name);
	for (const struct plan_interface *other = join->plan.interfaces;
	     other < interface; other++)
		if (other->ifindex == interface->ifindex)
			return error_set(
				error, "%s is named twice; name it once", name);
	netdev = netdev_get(interface->ifindex);
	if (netdev.is_loopback)
		return error_set(
			error,
			"%s leads to no other node; name a radio, a cable or a tunnel",
			name);
	if (netdev.master)
		return error_set(
			error,
			"%s is a port of a bridge or bond; name that instead, or run \"ip link set %s nomaster\"",
			name, name);
	interface->is_radio = nl80211_is_radio(interface->ifindex);
	return interface->is_radio ? radio_check(join, interface, error) : 0;
}

int join_check_interfaces(struct join *join, struct error *error)
{
	size_t radios = 0;

	plan_for_each_interface(interface, &join->plan) {
		if (interface_check(join, interface, error))
			return -1;
		radios += interface->is_radio;
	}
	if (!radios && join->radio_flag)
		return error_set(
			error,
			"%s is for radios, and none was named; \"iw dev\" lists them",
			join->radio_flag);
	if (join->channel_count && join->channel_count != radios)
		return error_set(
			error,
			"--channel takes one channel for each radio, as in \"--channel 1,36\" for two; here the radios number %zu, and the channels %zu",
			radios, join->channel_count);
	return 0;
}

static int cable_reset(int ifindex, bool up)
{
	return netdev_flush(ifindex) ?: netdev_set_up(ifindex, up);
}

static int cable_take(struct join *join, struct plan_interface *interface,
		      struct error *error)
{
	int ifindex = interface->ifindex, result;

	if (record_add(&join->record, "cable", ifindex,
		       json_pack("{sb so}", "up", netdev_get(ifindex).is_up,
				 "network", netdev_save(ifindex)),
		       error))
		return -1;
	result = cable_reset(ifindex, true);
	if (result)
		return error_set(error, "cannot bring %s up: %s; see \"dmesg\"",
				 interface->name, netlink_strerror(result));
	return 0;
}

int undo_cable(const struct change *change, struct error *error)
{
	int up, result = -EINVAL;
	json_t *network;

	if (!*change->interface)
		return 0;
	if (!json_unpack(change->details, "{sb so}", "up", &up, "network",
			 &network))
		result = cable_reset(change->ifindex, up);
	if (!result)
		result = netdev_restore(network);
	if (!result)
		return 0;
	return error_set(error, "cannot put %s back as it was: %s",
			 change->interface, netlink_strerror(result));
}

int interface_take(struct join *join, struct plan_interface *interface,
		   struct error *error)
{
	if (take_from_networkd(join, interface, error) ||
	    take_from_network_manager(join, interface, error))
		return -1;
	if (interface->is_radio)
		return radio_take(join, interface, error);
	return cable_take(join, interface, error);
}

int join_take_interfaces(struct join *join, struct error *error)
{
	plan_for_each_interface(interface, &join->plan)
		if (interface_take(join, interface, error))
			return -1;
	return 0;
}
