// SPDX-License-Identifier: GPL-2.0-only
/* Makes a node's namespace, and derives its addresses from its number. */
#include "net/node.h"

#include <err.h>
#include <fcntl.h>
#include <net/if.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "lib/os/netlink.h"
#include "lib/os/sysctl.h"
#include "util/array.h"

#define FURTHER_RADIOS_PORT 0xff00
#define MAC_LOCALLY_ADMINISTERED 0x02

/* RFC 2544 and RFC 5180 set 198.18.0.0 and 2001:2:: aside for benchmarks. */
static const struct address networks[FAMILIES] = {
	[FAMILY_IPV4] = { { [10] = 0xff, 0xff, 198, 18 } },
	[FAMILY_IPV6] = { { 0x20, 0x01, 0, 2 } },
};

int lab_node_open_home(struct error *error)
{
	int fd = open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC);

	if (fd < 0)
		return error_set(error, "cannot open /proc/self/ns/net: %m");
	return fd;
}

static void switch_namespace(int fd)
{
	/* To go on in the wrong one would be to configure the user's host. */
	if (setns(fd, CLONE_NEWNET))
		err(EXIT_FAILURE, "cannot switch network namespace");
}

void lab_node_enter(const struct lab_node *node)
{
	switch_namespace(node->namespace_fd);
}

void lab_node_leave(const struct lab_node *node)
{
	switch_namespace(node->home_fd);
}

/*
 * No router would answer, and no address can be a duplicate, so these would only
 * count against every protocol. A node keeps its addresses through a loss of power.
 * A kernel without IPv6 has none of these settings.
 */
static void configure_ipv6(void)
{
	sysctl_write("net/ipv6/conf/default/router_solicitations", 0);
	sysctl_write("net/ipv6/conf/default/accept_dad", 0);
	sysctl_write("net/ipv6/conf/default/keep_addr_on_down", 1);
}

int lab_node_open(struct lab_node *node, unsigned int number, int home_fd,
		  struct error *error)
{
	*node = (struct lab_node){ .number = number, .home_fd = home_fd };
	if (unshare(CLONE_NEWNET))
		return error_set(
			error,
			"cannot make a network namespace: %m; run as root, or in a guest with \"--place qemu\"");
	configure_ipv6();
	node->namespace_fd = lab_node_open_home(error);
	node->route_socket = netlink_open(NETLINK_ROUTE);
	lab_node_leave(node);
	if (node->namespace_fd >= 0 && node->route_socket)
		return 0;
	if (node->namespace_fd >= 0)
		error_set(error, "cannot open a netlink socket: %m");
	lab_node_close(node);
	return -1;
}

void lab_node_close(struct lab_node *node)
{
	nl_socket_free(node->route_socket);
	if (node->namespace_fd >= 0)
		close(node->namespace_fd);
	free(node->interfaces);
}

int lab_node_socket(const struct lab_node *node, int domain, int type,
		    struct error *error)
{
	int fd;

	lab_node_enter(node);
	fd = socket(domain, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (fd < 0)
		error_set(error, "cannot open a socket on node %u: %m",
			  node->number);
	lab_node_leave(node);
	return fd;
}

int lab_node_find_interface(const struct lab_node *node, const char *name,
			    struct error *error)
{
	unsigned int index;

	lab_node_enter(node);
	index = if_nametoindex(name);
	lab_node_leave(node);
	if (!index)
		return error_set(error, "the kernel made no interface %s",
				 name);
	return (int)index;
}

int lab_node_add_interface(struct lab_node *node, const char *name,
			   struct error *error)
{
	int index = lab_node_find_interface(node, name, error);
	struct lab_interface *interface;

	if (index < 0)
		return -1;
	array_reserve(node->interfaces, node->interface_count);
	interface = &node->interfaces[node->interface_count++];
	interface->index = index;
	snprintf(interface->name, sizeof(interface->name), "%s", name);
	return index;
}

struct address lab_node_address(unsigned int number, enum family family)
{
	struct address address = networks[family];

	address.bytes[ADDRESS_MAX_LENGTH - 2] = (number + 1) >> 8;
	address.bytes[ADDRESS_MAX_LENGTH - 1] = number + 1;
	return address;
}

struct address_text lab_node_address_text(unsigned int number,
					  enum family family)
{
	const struct address address = lab_node_address(number, family);

	return address_format(&address);
}

int lab_node_of_address(const struct address *address)
{
	const uint8_t *host = address->bytes + ADDRESS_MAX_LENGTH - 2;

	if (memcmp(address, &networks[address_family(address)],
		   ADDRESS_MAX_LENGTH - 2) != 0)
		return -1;
	return (host[0] << 8 | host[1]) - 1;
}

int lab_node_of_address_text(const char *text)
{
	struct address address;

	return text && address_parse(&address, text) ?
		       lab_node_of_address(&address) :
		       -1;
}

void lab_node_mac(unsigned int number, unsigned int port, uint8_t mac[ETH_ALEN])
{
	mac[0] = MAC_LOCALLY_ADMINISTERED;
	mac[1] = 0;
	mac[2] = port >> 8;
	mac[3] = port;
	mac[4] = (number + 1) >> 8;
	mac[5] = number + 1;
}

unsigned int lab_node_radio_port(unsigned int unit)
{
	return unit ? FURTHER_RADIOS_PORT + unit : 0;
}

int lab_node_of_radio_mac(const uint8_t mac[ETH_ALEN], unsigned int *unit)
{
	*unit = mac[3];
	if (mac[0] != MAC_LOCALLY_ADMINISTERED || mac[1] ||
	    lab_node_radio_port(*unit) != (unsigned int)(mac[2] << 8 | mac[3]))
		return -1;
	return (mac[4] << 8 | mac[5]) - 1;
}
