// The oscillator of the UCC25710 (datasheet 8.3.3 and 9.2.2.6).
//
// It integrates the frequency as a timing capacitor would, so a change takes effect within
// the half cycle in progress. The end of each half cycle is solved for, not stepped to.

`timescale 1s / 1ps

module ucc25710_vco (
    input wire run,             // Choice: each start begins a fresh half cycle.
    input real frequency,       // Hz, at the moment when an input last changed
    input real chirp,           // Hz/s from that moment on
    output reg half_cycle = 0   // toggles as each half cycle ends
);

  // At the time `mark` the frequency was `f`, moving at `rate`, and the fraction `left`
  // of a half cycle was still to go.
  real mark = 0, f = 0, rate = 0, left = 1;
  real elapsed, delay, f_end_squared;
  reg running = 0;

  // Count what has passed at the old frequency, then restart the timer at the new one.
  always @(run, frequency, chirp) begin
    elapsed = $realtime - mark;
    left    = running ? left - (2 * f + rate * elapsed) * elapsed : 1.0;
    if (left < 0) left = 0;
    mark    = $realtime;
    f       = frequency;
    rate    = chirp;
    running = run;
    disable timer;
  end

  always begin : timer
    wait (running);
    forever begin
      // Solve 2 f delay + rate delay^2 = left. If a steep fall leaves no solution, the
      // inputs change again before the delay is up.
      f_end_squared = f * f + rate * left;
      delay = left / (f + (f_end_squared > 0 ? $sqrt(f_end_squared) : 0.0));
      #(delay) half_cycle = !half_cycle;
      mark = $realtime;
      f    = f + rate * delay;
      left = 1;

      // A steady frequency needs no more arithmetic, which is what makes long runs fast.
      if (rate == 0) begin
        delay = 0.5 / f;
        forever begin
          #(delay) half_cycle = !half_cycle;
          mark = $realtime;
        end
      end
    end
  end

endmodule
