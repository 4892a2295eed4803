// SPDX-License-Identifier: GPL-2.0-only
/* Checks the host's interfaces and routes. */
#include "marasctl/doctor/checks.h"
#include "marasctl/host/netdev.h"

static void check_master(struct doctor *doctor, const char *interface,
			 int ifindex)
{
	char master[IF_NAMESIZE];

	if (!if_indextoname(netdev_get(ifindex).master, master))
		return;
	doctor_trouble(
		doctor, "enslaved",
		"%s is enslaved to %s, which takes its packets; release it, or if that is a bridge or bond, move the address there and route on it",
		interface, master);
	doctor_cure(doctor, "ip link set %s nomaster", quoted(interface));
}

static void check_radio_beneath(struct doctor *doctor, const char *interface)
{
	const char *radio = field_text(doctor_interface(doctor, interface),
				       "radio_beneath");

	if (*radio)
		doctor_note(
			doctor, "radio-beneath",
			"%s hides the TX status and bit rates of the radio %s, so no frame is salvaged, and broken links take seconds to notice; route on %s itself if you can",
			interface, radio, radio);
}

void check_interface(struct doctor *doctor, const char *interface)
{
	int ifindex = if_nametoindex(interface);

	if (!ifindex) {
		doctor_trouble(
			doctor, "no-interface",
			"there is no interface %s; \"ip link\" lists them",
			interface);
		return;
	}
	if (doctor->status && !netdev_get(ifindex).is_up) {
		doctor_trouble(doctor, "interface-down", "%s is down",
			       interface);
		doctor_cure(doctor, "ip link set %s up", quoted(interface));
	}
	check_master(doctor, interface, ifindex);
	check_radio_beneath(doctor, interface);
}

/* A route may be in a table that no rule leads to. */
static bool route_is_bypassed(const struct doctor *doctor,
			      const struct prefix *route)
{
	struct address inside = address_of_peer(&route->address);
	char name[IF_NAMESIZE];

	if (!prefix_contains(route, &inside))
		inside = route->address;
	return if_indextoname(netdev_route_to(&inside), name) &&
	       doctor_interface(doctor, name);
}

static void check_route(struct doctor *doctor, const struct prefix *own)
{
	int version = address_family(&own->address) == FAMILY_IPV4 ? 4 : 6;
	struct address other = address_of_peer(&own->address);
	struct prefix network = prefix_network(own), route;
	char name[IF_NAMESIZE];

	if (if_indextoname(netdev_find_overlap((int[]){ 0 }, &network,
					       network.bits + 1, &route),
			   name) &&
	    !doctor_interface(doctor, name) &&
	    !route_is_bypassed(doctor, &route)) {
		doctor_trouble(
			doctor, "route-shadowed",
			"%s has a route to %s/%u, which hides that part of the mesh",
			name, address_string(&route.address), route.bits);
		doctor_cure(doctor, "ip -%d route del %s/%u dev %s", version,
			    address_string(&route.address), route.bits,
			    quoted(name));
	} else if (if_indextoname(netdev_route_to(&other), name) &&
		   strcmp(name, "lo") != 0 && !doctor_interface(doctor, name)) {
		doctor_trouble(
			doctor, "route-diverted",
			"packets for the mesh leave by %s, as when a VPN takes all traffic",
			name);
		doctor_cure(doctor, "ip -%d rule add to %s/%u lookup main",
			    version, address_string(&network.address),
			    network.bits);
	}
}

void check_routes(struct doctor *doctor)
{
	struct prefix own;

	for (int family = 0; family < FAMILIES; family++)
		if (doctor_address(doctor, family, &own))
			check_route(doctor, &own);
}
