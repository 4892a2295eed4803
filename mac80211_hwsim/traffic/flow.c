// SPDX-License-Identifier: GPL-2.0-only
/* Makes a flow's sockets and addresses, in either family. */
#include "traffic/flow.h"

union flow_address flow_address(const struct flow *flow, bool is_wildcard)
{
	struct address to = lab_node_address(flow->plan->destination,
					     flow->plan->family);
	union flow_address address = { .ipv6.sin6_port =
					       htons(flow_port(flow)) };
	bool is_ipv4 = flow->plan->family == FAMILY_IPV4;

	address.any.sa_family = is_ipv4 ? AF_INET : AF_INET6;
	if (!is_wildcard)
		memcpy(is_ipv4 ? (void *)&address.ipv4.sin_addr :
				 &address.ipv6.sin6_addr,
		       address_bytes(&to), address_length(&to));
	return address;
}

int flow_socket(const struct flow *flow, unsigned int node, int type,
		struct error *error)
{
	return lab_node_socket(&flow->network->nodes[node],
			       flow_address(flow, true).any.sa_family, type,
			       error);
}

int flow_set_option(const struct flow *flow, int fd, int ipv4_option,
		    int ipv6_option, int value)
{
	bool is_ipv4 = flow->plan->family == FAMILY_IPV4;

	return setsockopt(fd, is_ipv4 ? IPPROTO_IP : IPPROTO_IPV6,
			  is_ipv4 ? ipv4_option : ipv6_option, &value,
			  sizeof(value));
}
