// SPDX-License-Identifier: GPL-2.0-only
/* Makes a node's namespace, and derives its addresses from its number. */
#include "net/node.h"

#include <arpa/inet.h>
#include <err.h>
#include <fcntl.h>
#include <net/if.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "lib/os/netlink.h"
#include "lib/os/sysctl.h"
#include "util/array.h"

/* 198.18.0.0, which RFC 2544 sets aside for benchmarks. */
#define NETWORK 0xc6120000u
#define HOST_MASK 0xffffu
#define MAC_LOCALLY_ADMINISTERED 0x02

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
 * count against every protocol. A kernel without IPv6 has neither setting.
 */
static void disable_ipv6_discovery(void)
{
	sysctl_write("net/ipv6/conf/default/router_solicitations", 0);
	sysctl_write("net/ipv6/conf/default/accept_dad", 0);
}

int lab_node_open(struct lab_node *node, unsigned int number, int home_fd,
		  struct error *error)
{
	*node = (struct lab_node){ .number = number, .home_fd = home_fd };
	if (unshare(CLONE_NEWNET))
		return error_set(
			error,
			"cannot make a network namespace: %m; run as root, or in a guest with \"--place qemu\"");
	disable_ipv6_discovery();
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

uint32_t lab_node_address(unsigned int number)
{
	return NETWORK + number + 1;
}

struct address_text lab_node_address_text(unsigned int number)
{
	const uint32_t ipv4 = htonl(lab_node_address(number));
	const struct address address = address_from_bytes(&ipv4, sizeof(ipv4));

	return address_format(&address);
}

int lab_node_of_address_text(const char *text)
{
	struct in_addr address;

	if (!text || inet_pton(AF_INET, text, &address) != 1 ||
	    (ntohl(address.s_addr) & ~HOST_MASK) != NETWORK)
		return -1;
	return (int)(ntohl(address.s_addr) & HOST_MASK) - 1;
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

int lab_node_of_radio_mac(const uint8_t mac[ETH_ALEN])
{
	if (mac[0] != MAC_LOCALLY_ADMINISTERED || mac[1] || mac[2] || mac[3])
		return -1;
	return (mac[4] << 8 | mac[5]) - 1;
}
