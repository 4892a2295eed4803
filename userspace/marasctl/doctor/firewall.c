// SPDX-License-Identifier: GPL-2.0-only
/* Checks that the firewall lets control packets in and out, and data across. */
#include <stdlib.h>

#include "marasctl/doctor/checks.h"
#include "marasctl/doctor/ruleset.h"
#include "marasctl/host/task.h"
#include "marasd/wire/message.h"

/* No rule is likely to single this port out. */
#define DATA_PORT 50000

/* The kernel applies the rules of all three. */
enum backend {
	BACKEND_IPTABLES,
	BACKEND_LEGACY,
	BACKEND_NFTABLES,
	BACKENDS,
};

static const char *const programs[FAMILIES][BACKEND_NFTABLES] = {
	{ "iptables", "iptables-legacy" },
	{ "ip6tables", "ip6tables-legacy" },
};

/* The rules of one family. */
struct firewall {
	struct doctor *doctor;
	enum family family;
	struct ruleset rulesets[BACKENDS];
};

static void iptables_load(struct firewall *firewall, enum backend backend)
{
	const char *program = programs[firewall->family][backend];
	char *text = task_output(ARGV(formatted("%s-save", program)), NULL);

	firewall->rulesets[backend] = iptables_parse(text);
	free(text);
}

static void firewall_load(struct firewall *firewall)
{
	const char *legacy_tables = firewall->family == FAMILY_IPV4 ?
					    "/proc/self/net/ip_tables_names" :
					    "/proc/self/net/ip6_tables_names";
	char *text = task_output(ARGV("nft", "--json", "list", "ruleset"),
				 NULL);

	iptables_load(firewall, BACKEND_IPTABLES);
	if (*attribute_read(legacy_tables).text)
		iptables_load(firewall, BACKEND_LEGACY);
	firewall->rulesets[BACKEND_NFTABLES] =
		nftables_parse(text, firewall->family,
			       firewall->rulesets[BACKEND_IPTABLES].tables);
	free(text);
}

static bool packet_is_relayed(const struct test_packet *packet)
{
	return *packet->in && *packet->out;
}

static void report(struct doctor *doctor, const struct test_packet *packet,
		   const char *rule_text)
{
	int version = address_family(&packet->source) == FAMILY_IPV4 ? 4 : 6;

	if (!packet_is_relayed(packet))
		doctor_trouble(
			doctor,
			*packet->in ? "firewall-input" : "firewall-output",
			"the firewall stops IPv%d control packets (UDP port %u) that %s %s: %s",
			version, packet->port,
			*packet->in ? "come by" : "leave by",
			*packet->in ? packet->in : packet->out, rule_text);
	else if (strcmp(packet->state, "invalid") == 0)
		doctor_trouble(
			doctor, "firewall-invalid",
			"a relay may see only part of a connection, and the firewall stops such \"invalid\" IPv%d packets from %s to %s: %s",
			version, packet->in, packet->out, rule_text);
	else
		doctor_trouble(
			doctor, "firewall-forward",
			"the firewall stops IPv%d packets that this node should relay from %s to %s: %s",
			version, packet->in, packet->out, rule_text);
}

/* Rules added by ufw survive a reboot, but come after its "before" rules. */
static bool cure_by_ufw(struct doctor *doctor, json_t *table,
			const struct test_packet *packet)
{
	if (!json_object_get(table, "ufw-user-input") &&
	    !json_object_get(table, "ufw6-user-input"))
		return false;
	if (packet_is_relayed(packet))
		doctor_cure(doctor, "ufw route allow in on %s out on %s",
			    quoted(packet->in), quoted(packet->out));
	else
		doctor_cure(doctor,
			    "ufw allow %s on %s to any port %u proto udp",
			    *packet->in ? "in" : "out",
			    quoted(*packet->in ? packet->in : packet->out),
			    packet->port);
	return true;
}

/* Returns the matches that select the packet, given a program's keywords for them. */
static struct string packet_matches(const struct test_packet *packet,
				    json_t *chain, const char *in,
				    const char *out, const char *port)
{
	struct string matches = { "" };

	if (*packet->in && !field_is(chain, "name", "POSTROUTING"))
		matches = string_format(" %s %s", in, quoted(packet->in));
	if (*packet->out && strcasecmp(field_text(chain, "hook"), "prerouting"))
		matches = string_format("%s %s %s", matches.text, out,
					quoted(packet->out));
	if (packet_is_relayed(packet))
		return matches;
	return string_format("%s %s %u", matches.text, port, packet->port);
}

static void report_iptables(struct firewall *firewall, enum backend backend,
			    const struct test_packet *packet,
			    const struct drop_site *drop)
{
	const char *program = programs[firewall->family][backend];
	const char *table = field_text(drop->base_chain, "table");
	const char *chain = field_text(drop->base_chain, "name");
	json_t *tables = firewall->rulesets[backend].tables;
	bool is_docker = packet_is_relayed(packet) &&
			 json_object_get(json_object_get(tables, "filter"),
					 "DOCKER");
	struct string rule = string_format(
		"-P %s DROP%s", chain, is_docker ? ", as Docker sets it" : "");

	report(firewall->doctor, packet,
	       formatted("%s -t %s %s", program, table,
			 json_string_value(drop->rule) ?: rule.text));
	if (drop->rule || !cure_by_ufw(firewall->doctor,
				       json_object_get(tables, table), packet))
		doctor_cure(firewall->doctor, "%s -t %s -I %s%s -j ACCEPT",
			    program, quoted(table), chain,
			    packet_matches(packet, drop->base_chain, "-i", "-o",
					   "-p udp --dport")
				    .text);
}

/* Returns the rule in the syntax that the user wrote, rather than as JSON. */
static struct string nftables_rule(json_t *rule)
{
	struct string handle = string_format("# handle %lld",
					     field_integer(rule, "handle"));
	char *text = task_output(ARGV("nft", "--handle", "list", "chain",
				      field_text(rule, "family"),
				      field_text(rule, "table"),
				      field_text(rule, "chain")),
				 NULL);
	struct string found = handle;

	for (char *rest = text, *line; (line = strsep(&rest, "\n"));)
		if (strcmp(strrchr(line, '#') ?: "", handle.text) == 0)
			found = string_format("%s", line + strspn(line, "\t"));
	free(text);
	return found;
}

static void report_nftables(struct doctor *doctor,
			    const struct test_packet *packet,
			    const struct drop_site *drop)
{
	const char *family = field_text(drop->chain, "family");
	const char *table = field_text(drop->chain, "table");

	report(doctor, packet,
	       formatted("nft chain %s %s %s has \"%s\"", family, table,
			 field_text(drop->chain, "name"),
			 drop->rule ? nftables_rule(drop->rule).text :
				      "policy drop"));
	doctor_cure(doctor, "nft insert rule %s %s %s%s accept", family,
		    quoted(table), quoted(field_text(drop->base_chain, "name")),
		    packet_matches(packet, drop->base_chain, "iifname",
				   "oifname", "udp dport")
			    .text);
}

/* Reports the first rule that drops the packet, and returns whether one does. */
static bool firewall_drops(struct firewall *firewall,
			   const struct test_packet *packet)
{
	struct drop_site drop;

	for (int backend = 0; backend < BACKENDS; backend++) {
		if (!ruleset_drops(&firewall->rulesets[backend], packet, &drop))
			continue;
		if (backend == BACKEND_NFTABLES)
			report_nftables(firewall->doctor, packet, &drop);
		else
			report_iptables(firewall, backend, packet, &drop);
		return true;
	}
	return false;
}

/* Control packets go to a neighbour's address, or to the MANET routers' group. */
static void trace_control(struct firewall *firewall, struct test_packet packet)
{
	if (firewall_drops(firewall, &packet))
		return;
	address_parse(&packet.destination, firewall->family == FAMILY_IPV4 ?
						   "224.0.0.109" :
						   "ff02::6d");
	firewall_drops(firewall, &packet);
}

static void trace_port(struct firewall *firewall, const char *interface,
		       const struct address *own, unsigned int port)
{
	struct address peer = address_of_peer(own);

	trace_control(firewall,
		      (struct test_packet){ "input", interface, "", peer, *own,
					    "udp", port, "new" });
	trace_control(firewall,
		      (struct test_packet){ "output", "", interface, *own, peer,
					    "udp", port, "new" });
}

/* An interface that the daemon does not have yet may come to carry either family. */
static bool firewall_applies(const struct firewall *firewall,
			     const char *interface)
{
	return !doctor_interface(firewall->doctor, interface) ||
	       doctor_carries(firewall->doctor, interface, firewall->family);
}

static void trace_interface(struct firewall *firewall, const char *interface,
			    const struct address *own)
{
	struct doctor *doctor = firewall->doctor;
	unsigned int port = field_integer(doctor->status, "port");
	struct address peer = address_of_peer(own);

	if (!firewall_applies(firewall, interface))
		return;
	trace_port(firewall, interface, own, MESSAGE_UDP_PORT);
	if (port && port != MESSAGE_UDP_PORT)
		trace_port(firewall, interface, own, port);
	for (size_t i = 0; i < doctor->interface_count; i++) {
		struct test_packet data = {
			"forward", interface, doctor->interfaces[i],
			peer,	   peer,      "tcp",
			DATA_PORT, "new"
		};

		if (!firewall_applies(firewall, data.out) ||
		    firewall_drops(firewall, &data))
			continue;
		data.state = "invalid";
		firewall_drops(firewall, &data);
	}
}

void check_firewall(struct doctor *doctor)
{
	for (int family = 0; doctor->is_root && family < FAMILIES; family++) {
		struct firewall firewall = { .doctor = doctor,
					     .family = family };
		struct prefix own;

		/* Before a join there is no address, but most rules do not depend on it. */
		if (!doctor->status)
			prefix_parse(&own, family == FAMILY_IPV4 ?
						   "10.128.0.2" :
						   "fd00::2");
		else if (!doctor_address(doctor, family, &own))
			continue;
		firewall_load(&firewall);
		for (size_t i = 0; i < doctor->interface_count; i++)
			trace_interface(&firewall, doctor->interfaces[i],
					&own.address);
		for (int backend = 0; backend < BACKENDS; backend++)
			json_decref(firewall.rulesets[backend].tables);
	}
}
