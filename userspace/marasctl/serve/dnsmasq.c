// SPDX-License-Identifier: GPL-2.0-only
/*
 * Gives clients their addresses, router and DNS server. Every node offers the whole
 * prefix. dnsmasq picks by a hash of the MAC address, and is told which addresses
 * the rest of the mesh has given out.
 */
#include <netinet/ether.h>
#include <signal.h>

#include "lib/os/file.h"
#include "marasctl/serve/program.h"
#include "marasctl/util/field.h"

#define PROGRAM "dnsmasq"

/* Leases are short, since a client learns of an address conflict only when it renews. */
static struct string dhcp_config(const struct serve *serve)
{
	struct prefix network = prefix_network(&serve->routers[FAMILY_IPV4]);
	const uint8_t *bytes = address_bytes(&network.address);

	if (!network.bits)
		return (struct string){ "" };
	return string_format(
		"dhcp-range=%u.%u.1.0,%u.%u.255.254,255.255.0.0,4m\n"
		"dhcp-option=option:T1,60\ndhcp-hostsfile=%s\n"
		"dhcp-authoritative\ndhcp-lease-max=1024\nno-ping\n"
		"dhcp-ignore-clid\ndhcp-ignore-names\nquiet-dhcp\n",
		bytes[0], bytes[1], bytes[0], bytes[1],
		program_file(serve, PROGRAM, "hosts").text);
}

static struct string ra_config(const struct serve *serve)
{
	struct prefix network = prefix_network(&serve->routers[FAMILY_IPV6]);

	if (!network.bits)
		return (struct string){ "" };
	return string_format("dhcp-range=%s,ra-only,off-link,64,2h\nquiet-ra\n",
			     address_string(&network.address));
}

/* Each address is parsed and formatted again, so no other text gets into the file. */
static int hosts_write(const struct serve *serve, json_t *clients,
		       struct error *error)
{
	struct string path = program_file(serve, PROGRAM, "hosts");
	struct file_draft draft;

	if (file_draft_open(&draft, path.text, 0644))
		return error_set(error, "cannot write %s: %m", path.text);
	array_for_each(client, clients) {
		const struct ether_addr *link =
			ether_aton(field_text(client, "link_address"));
		struct address address;

		if (link &&
		    address_parse(&address, field_text(client, "address")) &&
		    address_family(&address) == FAMILY_IPV4)
			fprintf(draft.stream, "%s,%s\n",
				wifi_format_bssid(link->ether_addr_octet).text,
				address_string(&address));
	}
	if (file_draft_commit(&draft))
		return error_set(error, "cannot write %s: %m", path.text);
	return 0;
}

int dnsmasq_reserve(const struct serve *serve, json_t *clients,
		    struct error *error)
{
	if (hosts_write(serve, clients, error))
		return -1;
	if (task_is_alive(serve->dnsmasq))
		kill(serve->dnsmasq.pid, SIGHUP);
	return 0;
}

/* It writes its pid file once it has its sockets, and can take a SIGHUP. */
int dnsmasq_start(struct serve *serve, json_t *clients, struct error *error)
{
	struct string pid_file = program_file(serve, PROGRAM, "pid");
	struct string config = string_format(
		"keep-in-foreground\npid-file=%s\nleasefile-ro\n"
		"interface=%s\nexcept-interface=lo\nbind-dynamic\n"
		"no-hosts\n%s%s",
		pid_file.text, serve->bridge, dhcp_config(serve).text,
		ra_config(serve).text);

	unlink(pid_file.text);
	if (hosts_write(serve, clients, error) ||
	    program_start(serve, &serve->dnsmasq, PROGRAM,
			  json_pack("[ss]", PROGRAM, "-C"), config.text, error))
		return -1;
	poll_until(!access(pid_file.text, F_OK) ||
			   !task_is_alive(serve->dnsmasq),
		   PROGRAM_START_MS);
	return program_check(serve, serve->dnsmasq, PROGRAM, PROGRAM, error);
}
