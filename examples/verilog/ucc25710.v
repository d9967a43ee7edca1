// TI UCC25710 LLC controller: a behavioural model at typical values, written from the
// datasheet (SLUSAD7B) alone. Numbers such as 8.3.2 are its sections. "Choice:" marks a
// place where it is silent or disagrees with itself. Units are SI, and degrees C for TJ.
//
// The model has no clock. One process runs when an input changes or its own alarm rings,
// like an interrupt handler: it brings the capacitors up to date, decides the logic, and
// sets the alarm for the next moment at which a timer ends or a ramp meets something.

`timescale 1s / 1ps

module ucc25710 #(
    // 7.5, supply and enable.
    // Choice: the two VCC thresholds stand, though the table gives 0.35 V of hysteresis.
    parameter real V_VCCON    = 9.3,
    parameter real V_VCCOFF   = 9.0,
    parameter real V_BLON     = 1.2,
    parameter real V_VREF     = 5.0,
    // 7.5, soft start. Choice: 4.15 V as in the table; the prose also has 4.2 V.
    parameter real T_RSTDLY   = 10e-3,
    parameter real I_SS       = 2.5e-6,
    parameter real V_SSTH     = 4.15,
    // 7.5, protection.
    parameter real V_OVTH     = 2.6,
    parameter real V_OVHY     = 0.24,
    parameter real V_UVTH     = 2.4,
    parameter real V_UVHY     = 0.24,
    parameter real V_CLTH     = 0.95,
    parameter real V_CLHY     = 0.475,
    parameter real V_CLLTH    = 1.9,
    parameter real T_TSD      = 160.0,
    parameter real T_HYS      = 25.0,
    // 7.5, dimming.
    parameter real V_DIM      = 1.5,
    parameter real R_DTY      = 40e3,
    parameter real V_DTYH     = 2.6,
    parameter real V_DTYL     = 0.1,
    parameter real I_DADJCH   = 20e-6,
    parameter real R_DADJDC   = 1e3,
    parameter real I_DSRCH    = 44e-6,
    parameter real I_DSRDC    = 44e-6,
    parameter real V_DSRCL    = 0.7,
    // 7.5, current amplifier. The delay of 8.3.3 has no symbol there.
    parameter real GM_ICOMP   = 510e-6,
    parameter real I_ICOMPSRC = 150e-6,
    parameter real I_ICOMPSNK = 245e-6,
    parameter real V_ICOMPHI  = 4.85,
    parameter real V_ICOMPLO  = 0.35,
    parameter real V_CREFCLO  = 0.5,
    parameter real V_CREFCHI  = 2.8,
    parameter real T_AMPDLY   = 2.4e-6,
    // 7.5, oscillator. The last three are the unnamed constants of equation 9.
    // Choice: the gates stop at the table's 0.9 V; section 6 says roughly 0.8 V.
    parameter real T_DT       = 500e-9,
    parameter real V_VCOTHLO  = 0.9,
    parameter real V_VCOMAX   = 4.0,
    parameter real K_FMIN     = 0.15,
    parameter real K_FMAX     = 45.2,
    parameter real C_VCO      = 49.2e-12
) (
    input real VCC, BLON, DIM, OV, UV, CL, TJ, CS, CREF,
    // A real cannot be z, so a flag tells when BLON or DIM is left open...
    input wire blon_open, dim_open,
    // ...and when one of the chip's own nodes is held at a voltage from outside.
    input real ICOMP, DSR, DTY,
    input wire icomp_forced, dsr_forced, dty_forced,
    // The board. These are ports so that one compiled model serves every board.
    input real C_SS, R_MIN, R_MAX, C_ICOMP, C_DSR, C_DTY, C_DADJ,
    output reg GD1 = 0,
    output reg GD2 = 0,
    output reg LEDSW = 0,
    output reg VREF = 0
);

  // ---------------------------------------------------------------------------------
  // Capacitors and the alarm
  // ---------------------------------------------------------------------------------

  real now = 0;
  real v_ss = 0, v_icomp = 0, v_dsr = 0, v_dadj = 0, v_dty = 0;     // V
  real ss_slope = 0, icomp_slope = 0, dsr_slope = 0, dadj_slope = 0;  // V/s
  real dty_target = 0;  // the voltage behind R_DTY
  reg dty_held = 0;     // dty_forced, as it was in the last run
  real sleep;           // seconds to the nearest event found so far
  localparam real NEVER = 1e6;

  function real min(input real a, b);
    min = a < b ? a : b;
  endfunction

  function real max(input real a, b);
    max = a > b ? a : b;
  endfunction

  // Choice: no pin has less than 1 pF, since 7.3 allows C_DSR = 0.
  function real farads(input real c);
    farads = c > 1e-12 ? c : 1e-12;
  endfunction

  // Since the last run every node has followed one straight line or one RC curve.
  task advance;
    real dt;
    begin
      dt      = $realtime - now;
      now     = $realtime;
      v_ss    = v_ss + ss_slope * dt;
      v_icomp = v_icomp + icomp_slope * dt;
      v_dsr   = v_dsr + dsr_slope * dt;
      if (dadj_slope > 0) v_dadj = min(v_dadj + dadj_slope * dt, V_VREF);
      else v_dadj = v_dadj * $exp(-dt / (R_DADJDC * farads(C_DADJ)));
      if (!dty_held)
        v_dty = dty_target + (v_dty - dty_target) * $exp(-dt / (R_DTY * farads(C_DTY)));
    end
  endtask

  task wake_in(input real dt);
    if (dt < sleep) sleep = dt;
  endtask

  // Wake when a voltage difference that changes by `slope` V/s passes through zero.
  // Going 1 nV further keeps rounding from leaving it on the near side.
  task wake_at_zero(input real difference, slope);
    if (slope > 0 && difference <= 0) wake_in((1e-9 - difference) / slope);
    else if (slope < 0 && difference >= 0) wake_in((-1e-9 - difference) / slope);
  endtask

  // ---------------------------------------------------------------------------------
  // Supervisor
  // ---------------------------------------------------------------------------------

  localparam [1:0] STOPPED = 0, RESET_DELAY = 1, SOFT_START = 2, RUNNING = 3;
  reg [1:0] state = STOPPED;
  reg vcc_good = 0, blon_high = 0;
  reg over_voltage = 0, under_voltage = 0, over_current = 0, too_hot = 0, latched = 0;
  reg fault = 0, uv_fault = 0, reset = 1;
  real reset_ends = 0;

  // 6 and 8.3.2: UVLO and BLON switch VREF on. BLON has a pull-down (7.5).
  // Choice: BLON has no hysteresis, and VREF stays up through every fault.
  task supply;
    begin
      vcc_good  = vcc_good ? VCC >= V_VCCOFF : VCC > V_VCCON;
      blon_high = !blon_open && BLON > V_BLON;
      VREF      = vcc_good && blon_high;
    end
  endtask

  // 8.3.4 and 9.2.2.12 to 9.2.2.14: the fault comparators and the latch.
  // Choice: the comparators have no delay or filter. They run from VREF, so without it
  // they forget their state and the latch cannot be set. BLON does not clear the latch.
  task protection;
    begin
      over_voltage  = VREF && (over_voltage  ? OV >= V_OVTH - V_OVHY : OV > V_OVTH);
      under_voltage = VREF && (under_voltage ? UV <= V_UVTH + V_UVHY : UV < V_UVTH);
      over_current  = VREF && (over_current  ? CL >= V_CLTH - V_CLHY : CL > V_CLTH);
      too_hot       = VREF && (too_hot       ? TJ >= T_TSD - T_HYS   : TJ >= T_TSD);
      if (VREF && CL > V_CLLTH) latched = 1;
      if (!vcc_good) latched = 0;
      fault = over_voltage || over_current || too_hot || latched;
    end
  endtask

  // 8.3.2 and 8.3.4: reset delay, then soft start, then normal running.
  task sequencer;
    begin
      if (state == RESET_DELAY && now >= reset_ends) state = SOFT_START;
      if (state == SOFT_START && v_ss >= V_SSTH) state = RUNNING;

      // Choice: soft start masks only the UV comparator's output, so a pin that has been
      // low must climb through the hysteresis before soft start ends.
      uv_fault = under_voltage && state == RUNNING;

      // Choice: a fault in the reset delay makes the whole delay start again. UV starts
      // the delay as it trips (6, 8.3.4), not as it clears (9.2.2.4).
      if (!VREF || fault) state = STOPPED;
      else if (state == STOPPED || uv_fault) begin
        state      = RESET_DELAY;
        reset_ends = now + T_RSTDLY;
      end
      reset = state == STOPPED || state == RESET_DELAY;
      if (state == RESET_DELAY) wake_in(reset_ends - now);

      // Choice: reset empties SS at once. Through R_SSDC the largest C_SS of 7.3 has
      // over ten time constants to empty before anything can depend on it.
      if (reset) v_ss = 0;
      ss_slope = state == SOFT_START ? I_SS / farads(C_SS) : 0.0;
      wake_at_zero(v_ss - V_SSTH, ss_slope);
    end
  endtask

  // ---------------------------------------------------------------------------------
  // Dimming and the current loop
  // ---------------------------------------------------------------------------------

  reg dim_on = 0, led_on = 0, llc_off = 1;
  real amp_connects = 0;

  // 6 and 8.3.3: LEDSW copies DIM, which counts as high until soft start is over.
  // DIM has a pull-up (7.5). Choice: no hysteresis on DIM and no delay to LEDSW.
  task led_switch;
    begin
      dim_on = dim_open || DIM > V_DIM || state != RUNNING;
      led_on = dim_on && !reset;
      if (led_on && !LEDSW) amp_connects = now + T_AMPDLY;
      LEDSW = led_on;
    end
  endtask

  // 8.3.3, 9.2.2.10 and 9.2.2.11: DTY averages the off time of DIM. After DIM falls, the
  // converter runs on until the ramp on DADJ has climbed to DTY.
  task on_time_extension;
    real closing;
    begin
      // Choice: DTY sees DIM after the soft-start mask, and drains while VREF is off.
      dty_target = !VREF ? 0.0 : dim_on ? V_DTYL : V_DTYH;
      dty_held   = dty_forced;
      if (dty_held) v_dty = DTY;

      // Choice: the delay is that of the bare ramp, 286 us where 7.5 gives 275 us.
      dadj_slope = dim_on ? 0.0 : I_DADJCH / farads(C_DADJ);

      // Choice: the rise of LLC-OFF is the delayed edge (8.3.3; 9.2.2.11 swaps them).
      // It stays high until DIM rises, even if DTY overtakes DADJ again.
      if (dim_on) llc_off = reset;
      else if (v_dadj >= v_dty) llc_off = 1;
      else if (!llc_off && v_dty <= V_VREF) begin
        // DTY is a curve, so aim early and close in over a few wakes.
        closing = dadj_slope;
        if (!dty_held && v_dty > dty_target)
          closing = closing + (v_dty - dty_target) / (R_DTY * farads(C_DTY));
        wake_in((v_dty - v_dadj + 1e-5) / closing);
      end else if (!llc_off && !dty_held) wake_in(1e-6);  // let go above DADJ's reach
    end
  endtask

  // 8.3.2, 8.3.3 and 9.2.2.3: a transconductance amplifier charges C_ICOMP while the LEDs
  // are on. While they are off the capacitor keeps its voltage.
  // Choice: the amplifier is linear up to its current limits, with no offset or leakage.
  task current_amplifier;
    real setpoint, current;
    begin
      current = 0;
      if (led_on && now < amp_connects) wake_in(amp_connects - now);
      else if (led_on) begin
        setpoint = min(max(CREF, V_CREFCLO), V_CREFCHI);
        current  = min(max(GM_ICOMP * (setpoint - CS), -I_ICOMPSNK), I_ICOMPSRC);
        if (current > 0 ? v_icomp >= V_ICOMPHI : v_icomp <= V_ICOMPLO) current = 0;
      end
      icomp_slope = current / farads(C_ICOMP);

      if (icomp_forced) begin
        v_icomp     = ICOMP;
        icomp_slope = 0;
      end else if (state != RUNNING && v_icomp >= v_ss) begin
        // Choice: the clamp to SS also acts in reset, so every restart empties ICOMP.
        v_icomp     = v_ss;
        icomp_slope = min(icomp_slope, ss_slope);
      end
      wake_at_zero(v_icomp - (icomp_slope > 0 ? V_ICOMPHI : V_ICOMPLO), icomp_slope);
      if (state == SOFT_START) wake_at_zero(v_icomp - v_ss, icomp_slope - ss_slope);
    end
  endtask

  // 8.3.3 and 9.2.2.9: DSR ramps between ground and a clamp one diode above ICOMP.
  // Choice: it cannot charge past VREF, and it discharges in reset.
  task slew_ramp;
    real clamp;
    begin
      clamp     = v_icomp + V_DSRCL;
      dsr_slope = (llc_off ? -I_DSRDC : I_DSRCH) / farads(C_DSR);
      if (dsr_forced) begin
        v_dsr     = DSR;
        dsr_slope = 0;
      end else begin
        if (v_dsr >= clamp - 1e-9) begin
          v_dsr     = clamp;
          dsr_slope = min(dsr_slope, icomp_slope);
        end
        if (v_dsr >= V_VREF) begin
          v_dsr     = V_VREF;
          dsr_slope = min(dsr_slope, 0.0);
        end
        if (v_dsr <= 0) begin
          v_dsr     = 0;
          dsr_slope = max(dsr_slope, 0.0);
        end
        wake_at_zero(v_dsr - clamp, dsr_slope - icomp_slope);
        wake_at_zero(v_dsr - (dsr_slope > 0 ? V_VREF : 0.0), dsr_slope);
      end
    end
  endtask

  // ---------------------------------------------------------------------------------
  // Oscillator and gates
  // ---------------------------------------------------------------------------------

  reg switching = 0;
  real frequency = 0, chirp = 0;  // Hz at the time `now`, and Hz/s from then on

  // 8.3.3 and 9.2.2.4: the lowest of ICOMP, DSR and, in soft start, SS sets the frequency.
  task vco_control;
    real v, slope, hz_per_volt;
    begin
      v     = min(v_icomp, v_dsr);
      slope = v_dsr < v_icomp ? dsr_slope : icomp_slope;
      wake_at_zero(v_dsr - v_icomp, dsr_slope - icomp_slope);
      if (state == SOFT_START) begin
        wake_at_zero(v_ss - v, ss_slope - slope);
        if (v_ss < v) begin
          v     = v_ss;
          slope = ss_slope;
        end
      end
      wake_at_zero(v - V_VCOTHLO, slope);
      wake_at_zero(v - V_VCOMAX, slope);

      // Choice: the gates stop outright at the threshold, which has no hysteresis.
      switching = !reset && v > V_VCOTHLO;

      // 9.2.2.6, equation 9. Choice: it stands, though it gives 305 kHz for the 300 kHz of 7.5.
      if (switching) begin
        hz_per_volt = v < V_VCOMAX ? 1.0 / (R_MAX * K_FMAX * C_VCO) : 0.0;
        frequency   = K_FMIN / (R_MIN * C_VCO) + hz_per_volt * (V_VCOMAX - v);
        chirp       = -hz_per_volt * slope;
      end
    end
  endtask

  wire half_cycle;
  ucc25710_vco vco (.run(switching), .frequency(frequency), .chirp(chirp), .half_cycle(half_cycle));

  // 6, GD1 and GD2: each half cycle is a dead time and then a pulse on one gate.
  // Choice: the first gate is the same in a dimming burst as at start-up, and it too
  // waits out a dead time.
  localparam [1:0] FIRE_GD1 = 2'b10, FIRE_GD2 = 2'b01;
  reg [1:0] next_gate;

  always begin : gate_drive
    wait (switching);
    next_gate = FIRE_GD2;
    forever begin
      #(T_DT) {GD1, GD2} = next_gate;
      @(half_cycle) {GD1, GD2} = 2'b00;
      next_gate = ~next_gate;
    end
  end

  // Choice: stopping cuts short the pulse in progress.
  always @(negedge switching) begin
    disable gate_drive;
    {GD1, GD2} = 2'b00;
  end

  // ---------------------------------------------------------------------------------
  // The process that runs the blocks, in the order in which they depend on each other
  // ---------------------------------------------------------------------------------

  integer alarms_set = 0, alarm = 0;

  always begin
    @(alarm, VCC, BLON, DIM, OV, UV, CL, TJ, CS, CREF, blon_open, dim_open,
      ICOMP, DSR, DTY, icomp_forced, dsr_forced, dty_forced);
    #0;  // let the rest of the inputs that change at this instant arrive
    sleep = NEVER;
    advance;
    supply;
    protection;
    sequencer;
    led_switch;
    on_time_extension;
    current_amplifier;
    slew_ramp;
    vco_control;
    // An older alarm is not cancelled: an extra run changes nothing.
    alarms_set = alarms_set + 1;
    if (sleep < NEVER) alarm <= #(max(sleep, 1e-12)) alarms_set;
  end

endmodule
